import type { DrivingMode, ModeContext } from "../modes/drivingMode";
import { MODES } from "../protocol";
import type { Station } from "../station/station";
import { DirectPanel } from "./DirectPanel";
import { Driver } from "./driver";
import { directHint } from "./explain";
import { freeCorridorLayer } from "./freeCorridor";
import { LightButtons, Lights, lightsLayer } from "./lights";
import { predictiveLayer, togglePrediction } from "./predictiveLayer";
import { rumbleOnIntervention } from "./rumble";

/** In the other modes: a way to switch off what was left on. */
function LitLights({ station, lights }: { station: Station; lights: Lights }) {
  const { indicator, hazards } = lights.switches.value;
  if (indicator === "off" && !hazards) return null;
  return (
    <section class="toolbar floating" aria-label="Lights">
      <LightButtons lights={lights} disabled={!station.mayCommand.value} />
    </section>
  );
}

const together = (ends: (() => void)[]) => () => {
  for (const end of ends) end();
};

export default function directMode(context: ModeContext): DrivingMode {
  const { station, scene, helm, input } = context;
  const driver = new Driver(context);
  const lights = new Lights(station);
  return {
    layers: { ground: freeCorridorLayer, overlay: [predictiveLayer(context, driver), lightsLayer] },
    alongside: {
      modes: MODES.filter((mode) => mode !== "direct"),
      layers: { overlay: lightsLayer },
      toolbar: () => <LitLights station={station} lights={lights} />,
    },
    gestures: [{ keys: ["Drag the stick"], does: "Hold to drive, and steer" }],
    shortcuts: [
      ...input.shortcuts,
      { keys: ["H"], does: "Horn" },
      {
        keys: ["Q", "E"],
        does: "Indicate left, right",
        run: (key) => lights.indicate(key === "Q" ? "left" : "right"),
      },
      { keys: ["G"], does: "Hazards", run: () => lights.toggleHazards() },
      { keys: ["Z"], does: "Predictive display", run: () => togglePrediction(scene) },
    ],
    toolbar: () => <DirectPanel {...context} driver={driver} lights={lights} />,
    hint: () => directHint(context, driver.streaming.value),
    enter() {
      // The vehicle tells this mode's speed limit only once it is in it, and that must be seen first.
      helm.engageIfChosen();
      return together([
        input.capture(() => station.standing),
        driver.start(),
        rumbleOnIntervention(context),
      ]);
    },
    dispose: together([
      lights.dispose,
      input.onPress("indicateLeft", () => lights.indicate("left")),
      input.onPress("indicateRight", () => lights.indicate("right")),
      input.onPress("hazards", () => lights.toggleHazards()),
    ]),
  };
}
