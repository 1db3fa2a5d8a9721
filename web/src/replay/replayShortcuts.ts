import type { Panels } from "../app/panels";
import type { Shortcut } from "../keyboard/shortcuts";
import { viewShortcuts } from "../scene/viewShortcuts";
import type { Player } from "./player";
import type { Theatre } from "./theatre";

const SKIP_S = 5;
const STEP_S = 0.1;

/** By the heading under which the help lists them. */
export function replayShortcuts(
  player: Player,
  { scene, camera }: Theatre,
  panels: Panels,
): Record<string, Shortcut[]> {
  const skip = (seconds: number) => player.seek(player.timeS.peek() + seconds);
  return {
    Replay: [
      { keys: ["K"], does: "Play, pause", run: () => player.toggle() },
      {
        keys: ["ArrowLeft", "ArrowRight"],
        does: `Back, on by ${SKIP_S} s`,
        repeats: true,
        run: (key) => skip(key === "ArrowLeft" ? -SKIP_S : SKIP_S),
      },
      {
        keys: [",", "."],
        does: `Pause; back, on by ${STEP_S} s`,
        repeats: true,
        run(key) {
          player.playing.value = false;
          skip(key === "," ? -STEP_S : STEP_S);
        },
      },
      {
        keys: ["B", "N"],
        does: "Previous, next incident",
        run: (key) => player.seekIncident(key === "N" ? 1 : -1),
      },
      {
        keys: ["[", "]"],
        does: "Slower, faster",
        run: (key) => player.changeSpeed(key === "]" ? 1 : -1),
      },
      {
        keys: ["Home", "End"],
        does: "To the start, the end",
        run: (key) => player.seek(key === "Home" ? 0 : player.durationS.peek()),
      },
      { keys: ["Space"], does: "Emergency stop of the live vehicle" },
    ],
    View: [
      ...viewShortcuts(scene.view),
      { keys: ["V"], does: "Swap map and camera", run: () => scene.swap() },
      { keys: ["J"], does: "Next recorded camera", run: () => camera.chooseNext() },
      ...panels.shortcuts,
    ],
  };
}
