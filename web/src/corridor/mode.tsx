import { effect, untracked } from "@preact/signals";
import { radians } from "../geometry/plane";
import { ARROWS, type Shortcut } from "../keyboard/shortcuts";
import type { DrivingMode, ModeContext } from "../modes/drivingMode";
import { MODES } from "../protocol";
import type { Scene } from "../scene/scene";
import { CorridorToolbar } from "./CorridorToolbar";
import { Drafting } from "./drafting";
import { corridorHint } from "./hint";
import { corridorLayers } from "./layers";
import { CorridorTool } from "./tool";

const KEY_TURN = radians(5);

const GESTURES: Shortcut[] = [
  { keys: ["Drag"], does: "Place a pose and its heading" },
  { keys: ["Click"], does: "Place a pose; behind, in reverse" },
  { keys: ["Shift+Drag"], does: "Reverse segment" },
  { keys: ["Drag a dot"], does: "Reshape the corridor" },
];

export default function corridorMode(context: ModeContext): DrivingMode {
  const { station, scene, profile, helm } = context;
  const drafting = new Drafting(station, helm, profile);
  const { editor } = drafting;
  const tool = new CorridorTool(drafting, () => station.mayCommand.peek());
  let hasDriven = false;
  const invites = () =>
    !hasDriven &&
    station.latest("help")?.request !== null &&
    station.mayCommand.peek() &&
    !station.picture.peek()?.latched.peek();
  const stopReporting = effect(() => {
    const picture = station.picture.value;
    const corridor = picture?.corridor.value ?? null;
    const segment = picture?.state.value?.corridor_segment ?? null;
    hasDriven ||= helm.driving.value !== null;
    untracked(() => {
      editor.report(corridor);
      editor.reportProgress(segment);
    });
  });
  const subscriptions = [
    stopReporting,
    helm.cancelled.listen((answer) => editor.cancel(answer)),
    helm.drafted.listen((draft) => drafting.adopt(draft)),
  ];
  const layers = corridorLayers(drafting, tool, invites);
  return {
    tool,
    layers,
    // The vehicle keeps to its corridor until the next mode takes over.
    alongside: {
      modes: MODES.filter((mode) => mode !== "corridor"),
      layers: { ground: layers.ground },
    },
    gestures: GESTURES,
    shortcuts: shortcuts(drafting, tool, scene),
    toolbar: () => <CorridorToolbar {...context} drafting={drafting} />,
    hint: () =>
      corridorHint({
        source: tool.source.value,
        hasCorridor: editor.shown.value !== null,
        carriedOn: ![null, "corridor"].includes(helm.driving.value) && !station.standing,
        pending: editor.pending.value,
        reachesDestination: drafting.reachesDestination,
        reasonCode: station.picture.value?.state.value?.reason?.code,
      }),
    dispose() {
      for (const end of subscriptions) end();
    },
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
  ];
}
