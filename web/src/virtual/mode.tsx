import { effect, untracked } from "@preact/signals";
import { mixPoses } from "../geometry/plane";
import type { DrivingMode, ModeContext } from "../modes/drivingMode";
import { MODES } from "../protocol";
import { Demonstrator } from "./demonstrator";
import { framing } from "./framing";
import { invitation, virtualHint } from "./hint";
import { lastHeardLayer, trailLayer, virtualVehicleLayer } from "./layers";
import { VirtualPanel } from "./VirtualPanel";

export default function virtualMode(context: ModeContext): DrivingMode {
  const { station, scene, profile, helm, input } = context;
  const demonstrator = new Demonstrator(context);
  const snapBack = () => station.mayCommand.peek() && helm.cancel();
  const followed = () => {
    const [virtual, real] = [demonstrator.shown?.bicycle, station.picture.peek()?.shown?.pose];
    const backing = Boolean(virtual?.reverse || input.reading.peek().reverse);
    if (!virtual || !real) return null;
    if (!scene.view.chasing.peek()) return mixPoses(virtual.pose, real, 0.5);
    return framing(virtual.pose, real, backing, profile);
  };
  return {
    tool: demonstrator.tool,
    layers: { ground: trailLayer(demonstrator), overlay: virtualVehicleLayer(demonstrator) },
    alongside: {
      modes: MODES.filter((mode) => mode !== "virtual"),
      layers: { ground: lastHeardLayer },
    },
    gestures: [
      { keys: ["Hold"], does: "Drive toward the pointer" },
      { keys: ["Hold behind"], does: "Reverse toward it" },
      { keys: ["Drag the stick"], does: "Drive and steer" },
    ],
    shortcuts: [...input.shortcuts, { keys: ["B"], does: "Snap back", run: snapBack }],
    toolbar: () => <VirtualPanel {...context} demonstrator={demonstrator} />,
    hint: () =>
      virtualHint({
        ...demonstrator.readout.value,
        invitation: invitation(input),
        carriedOn: helm.driving.value !== null && !station.standing,
        course: station.latest("virtual_state")?.following?.course,
        reason: station.picture.value?.state.value?.reason,
      }),
    enter() {
      // The vehicle tells the virtual one's limits only once it is in this mode.
      helm.engageIfChosen();
      const ends = [
        input.capture(() => demonstrator.atRest),
        input.onPress("confirm", snapBack),
        helm.cancelled.listen(() => demonstrator.withdraw()),
        // After a latched stop, controls that were left pressed must not set it off again.
        effect(() => {
          if (station.picture.value?.latched.value) untracked(() => demonstrator.releaseControls());
        }),
        demonstrator.start(),
        scene.chase(followed),
      ];
      return () => {
        for (const end of ends) end();
      };
    },
  };
}
