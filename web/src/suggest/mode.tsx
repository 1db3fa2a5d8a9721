import type { Shortcut } from "../keyboard/shortcuts";
import type { DrivingMode, ModeContext } from "../modes/drivingMode";
import { Choosing } from "./choosing";
import { suggestHint } from "./hint";
import { suggestLayers } from "./layers";
import type { Option } from "./options";
import { PickingToolbar, SuggestToolbar } from "./SuggestToolbar";
import { ChoosingTool } from "./tool";

const DIRECTIONS: Record<string, Option["direction"]> = {
  ArrowLeft: "left",
  ArrowUp: "straight",
  ArrowRight: "right",
  ArrowDown: "back",
};

const PICKING: Shortcut = { keys: ["Click"], does: "Mark a suggestion; again, confirm it" };
const STOPPING: Shortcut = { keys: ["Click the path"], does: "Mark a stop on it or beside it" };

export default function suggestMode(context: ModeContext): DrivingMode {
  const { station, scene, profile, helm, input } = context;
  const choosing = new Choosing(station, helm, profile);
  const tool = new ChoosingTool(choosing);
  const layers = suggestLayers(choosing, tool, scene);
  const offered = () => ["suggest", "direct"].includes(helm.selected.peek() ?? "");
  const subscriptions = [
    helm.cancelled.listen(() => choosing.mark(null)),
    input.onPress("next", () => offered() && choosing.markNext(1)),
    input.onPress("previous", () => offered() && choosing.markNext(-1)),
    input.onPress("confirm", () => offered() && choosing.confirm()),
  ];
  // After a latched stop, Enter means "engage again" and nothing else.
  const picking = pickingKeys(choosing, () => station.picture.peek()?.latched.peek() ?? false);
  return {
    tool,
    layers,
    gestures: [PICKING, STOPPING],
    shortcuts: [...pathKeys(choosing), ...picking],
    toolbar: () => <SuggestToolbar {...context} choosing={choosing} />,
    alongside: {
      modes: ["direct"],
      tool,
      layers,
      gestures: [PICKING],
      shortcuts: picking,
      toolbar: () => <PickingToolbar choosing={choosing} />,
    },
    hint: () =>
      station.picture.value?.phase.value === "waiting" && !station.inControl.value
        ? { text: "Press 3 to take control and have the vehicle look for paths." }
        : suggestHint(choosing, station.picture.value?.state.value?.reason?.code),
    enter() {
      // The vehicle searches only once it is in this mode. It still stands until a path is picked.
      helm.engageIfChosen();
      return () => choosing.mark(null);
    },
    dispose() {
      for (const end of subscriptions) end();
    },
  };
}

function pickingKeys(choosing: Choosing, latched: () => boolean): Shortcut[] {
  const marked = () => choosing.marked.peek() !== null;
  return [
    {
      keys: ["B", "N"],
      does: "Mark the previous, next suggestion",
      run: (key) => choosing.markNext(key === "N" ? 1 : -1),
    },
    {
      keys: ["Enter"],
      does: "Confirm what is marked",
      when: () => marked() && !latched(),
      run: () => choosing.confirm(),
    },
    { keys: ["Escape"], does: "Drop the mark", when: marked, run: () => choosing.mark(null) },
  ];
}

function pathKeys(choosing: Choosing): Shortcut[] {
  return [
    {
      keys: Object.keys(DIRECTIONS),
      does: "Mark left, straight, right, back",
      run: (key) => choosing.markDirection(DIRECTIONS[key] ?? "straight"),
    },
    { keys: ["D"], does: "Mark a stop at the destination", run: () => choosing.markDestination() },
    {
      keys: [",", "."],
      does: "Mark a stop sooner, later",
      repeats: true,
      run: (key) => choosing.moveStop(key === "." ? 1 : -1),
    },
    { keys: ["E"], does: "Edit the path as a corridor", run: () => choosing.editAsCorridor() },
  ];
}
