import { effect } from "@preact/signals";
import { radians } from "../geometry/plane";
import { ARROWS, type Shortcut } from "../keyboard/shortcuts";
import type { DrivingMode, ModeContext } from "../modes/drivingMode";
import { MODES, unpackPoints } from "../protocol";
import { GoalToolbar } from "./GoalToolbar";
import { Goals } from "./goals";
import { freeSpaceLayer, goalLayers } from "./layers";
import { GoalTool } from "./tool";
import { goalHint } from "./words";

const KEY_TURN = radians(3);

const GESTURES: Shortcut[] = [
  { keys: ["Drag"], does: "Place the ghost and its heading" },
  { keys: ["Drag a body"], does: "Carry the ghost, or pull one off the vehicle" },
  { keys: ["Drag the knob"], does: "Turn the ghost" },
];

export default function goalMode(context: ModeContext): DrivingMode {
  const { station, scene, profile, helm, input } = context;
  const goals = new Goals(station, helm);
  const tool = new GoalTool(goals, station, profile);
  const { ways, confirmed, proposed } = goalLayers(goals, tool, profile);
  return {
    tool,
    layers: { ground: [freeSpaceLayer, ways, confirmed], overlay: proposed },
    // The vehicle keeps to its goals until the next mode takes over.
    alongside: {
      modes: MODES.filter((mode) => mode !== "goal"),
      layers: { ground: [{ draw: ways.draw }, confirmed] },
    },
    gestures: GESTURES,
    shortcuts: shortcuts(context, goals, tool),
    toolbar: () => <GoalToolbar {...context} goals={goals} tool={tool} />,
    hint: () => goalHint(goals, tool.source.value),
    enter() {
      const stopConfirming = input.onPress("confirm", () => goals.confirm());
      // Aiming at a bay takes a closer look than driving along a street does.
      const stopClosingUp = effect(() => {
        scene.view.closeUpAt(
          unpackPoints(station.picture.value?.mission.value?.route).at(-1) ?? null,
        );
        return () => scene.view.closeUpAt(null);
      });
      return () => {
        stopConfirming();
        stopClosingUp();
      };
    },
    dispose: goals.dispose,
  };
}

function shortcuts({ scene, station }: ModeContext, goals: Goals, tool: GoalTool): Shortcut[] {
  const inHand = () => tool.source.peek() !== "hover";
  return [
    {
      keys: Object.keys(ARROWS),
      does: "Move the ghost",
      repeats: true,
      run: (key) => tool.nudge(...(ARROWS[key] ?? [0, 0]), scene.view.projection),
    },
    {
      keys: ["Q", "E"],
      does: "Turn the ghost",
      repeats: true,
      run: (key) => tool.turn(key === "Q" ? KEY_TURN : -KEY_TURN),
    },
    { keys: ["R"], does: "Face the other way", run: () => tool.turnRound() },
    {
      keys: ["Enter"],
      does: "Ask for a manoeuvre, then confirm it",
      // After a stop, Enter means to engage again and nothing else.
      when: () => inHand() || (goals.mayConfirm.peek() && !station.picture.peek()?.latched.peek()),
      run: () => (inHand() ? tool.commit() : goals.confirm()),
    },
    {
      keys: ["Escape"],
      does: "Drop the ghost, or the proposal",
      run: () => (inHand() ? tool.abort() : goals.discard()),
    },
    {
      keys: ["N"],
      does: "Replace the goal, or queue after it",
      run: () => goals.toggleReplacing(),
    },
  ];
}
