import { effect, untracked } from "@preact/signals";
import { radians } from "../geometry/plane";
import { ARROWS, type Shortcut } from "../keyboard/shortcuts";
import type { DrivingMode } from "../modes/drivingMode";
import type { VehicleProfile } from "../protocol";
import type { Scene } from "../scene/scene";
import type { Station } from "../station/station";
import { CorridorToolbar } from "./CorridorToolbar";
import { Drafting } from "./drafting";
import { corridorHint } from "./hint";
import { corridorLayers } from "./layers";
import { CorridorTool } from "./tool";

const KEY_TURN = radians(5);

export function corridorMode(station: Station, scene: Scene, profile: VehicleProfile): DrivingMode {
  const drafting = new Drafting(station, profile);
  const { editor } = drafting;
  const tool = new CorridorTool(drafting, () => station.mayCommand.peek());
  const invites = () =>
    station.mayCommand.peek() && station.picture.peek()?.phase.peek() === "waiting";
  const dispose = effect(() => {
    const picture = station.picture.value;
    const corridor = picture?.corridor.value ?? null;
    const segment = picture?.state.value?.corridor_segment ?? null;
    untracked(() => {
      editor.report(corridor);
      editor.reportProgress(segment);
    });
  });
  return {
    tool,
    layers: corridorLayers(drafting, tool, invites),
    shortcuts: shortcuts(drafting, tool, scene),
    toolbar: () => <CorridorToolbar drafting={drafting} disabled={!station.mayCommand.value} />,
    hint: () =>
      corridorHint({
        source: tool.source.value,
        hasCorridor: editor.shown.value !== null,
        pending: editor.pending.value,
        reachesDestination: drafting.reachesDestination,
        reasonCode: station.picture.value?.state.value?.reason?.code,
      }),
    dispose,
  };
}

function shortcuts(drafting: Drafting, tool: CorridorTool, scene: Scene): Shortcut[] {
  return [
    {
      keys: Object.keys(ARROWS),
      does: "Aim a new pose, or move a handle",
      repeats: true,
      run: (key) => tool.nudge(...(ARROWS[key] ?? [0, 0]), scene.view.projection),
    },
    {
      keys: ["Q", "E"],
      does: "Turn the new pose",
      repeats: true,
      run: (key) => tool.turn(key === "Q" ? KEY_TURN : -KEY_TURN),
    },
    {
      keys: [",", "."],
      does: "Previous, next handle",
      repeats: true,
      run: (key) => tool.selectHandle(key === "." ? 1 : -1),
    },
    {
      keys: ["Enter"],
      does: "Send the edit",
      when: () => tool.source.peek() === "keys",
      run: () => tool.commit(),
    },
    { keys: ["Escape"], does: "Drop the edit", run: () => tool.abort() },
    {
      keys: ["R"],
      does: "Reverse on, off",
      run: () => {
        drafting.reverse.value = !drafting.reverse.value;
      },
    },
    {
      keys: ["[", "]"],
      does: "Narrower, wider",
      run: (key) => drafting.changeWidth(key === "]" ? 1 : -1),
    },
    { keys: ["Z", "Ctrl+Z"], does: "Undo", run: () => drafting.editor.undo() },
    { keys: ["X"], does: "Cancel the corridor", run: () => drafting.editor.cancel() },
  ];
}
