import { ARROWS, type Shortcut } from "../keyboard/shortcuts";
import { MODES } from "../protocol";
import { ZOOM_STEP } from "../scene/mapView";
import type { Desk } from "./desk";

const PAN_STEP_PX = 60;

/** By the heading under which the help lists them. */
export function deskShortcuts(desk: Desk): Record<string, Shortcut[]> {
  const { station, scene } = desk;
  return {
    Drawing: desk.mode.value?.shortcuts ?? [],
    Vehicle: [
      { keys: ["Space"], does: "Emergency stop", run: () => station.emergencyStop() },
      {
        keys: ["Enter"],
        does: "Engage again after a stop",
        when: () => station.picture.value?.latched.value ?? false,
        run: () => desk.engage(),
      },
      {
        keys: ["C"],
        does: "Take, release control",
        run: () => (station.inControl.value ? station.release() : station.claim()),
      },
      {
        keys: ["PageDown", "PageUp"],
        does: "Speed limit",
        run: (key) => desk.speedLimit.step(key === "PageUp" ? 1 : -1),
      },
      {
        keys: MODES.map((_, index) => `${index + 1}`),
        does: "Mode",
        run: (key) => desk.chooseMode(MODES[Number(key) - 1] ?? "corridor"),
      },
    ],
    View: [
      {
        keys: Object.keys(ARROWS).map((arrow) => `Shift+${arrow}`),
        does: "Pan",
        repeats: true,
        run(key) {
          const [right, down] = ARROWS[key.replace("Shift+", "")] ?? [0, 0];
          scene.view.pan(-right * PAN_STEP_PX, -down * PAN_STEP_PX);
        },
      },
      {
        keys: ["-", "+", "="],
        does: "Zoom",
        repeats: true,
        run: (key) => scene.view.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP),
      },
      { keys: ["F"], does: "Follow the vehicle", run: () => scene.view.toggleFollowing() },
      { keys: ["L"], does: "Legend and layers", run: () => desk.toggle("legend") },
      { keys: ["P"], does: "Plots", run: () => desk.toggle("plots") },
      { keys: ["?"], does: "This help", run: () => desk.toggle("help") },
    ],
  };
}

/** Every shortcut, in the order in which they get a key. */
export function activeShortcuts(desk: Desk): Shortcut[] {
  const closeHelp = {
    keys: ["Escape"],
    does: "Close the help",
    when: () => desk.open.value.help,
    run: () => desk.toggle("help"),
  };
  return [closeHelp, ...Object.values(deskShortcuts(desk)).flat()];
}
