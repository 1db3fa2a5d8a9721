import type { Shortcut } from "../keyboard/shortcuts";
import { ZOOM_STEP } from "./mapView";
import type { View } from "./view";

export const viewShortcuts = (view: View): Shortcut[] => [
  {
    keys: ["-", "+", "="],
    does: "Zoom",
    repeats: true,
    run: (key) => view.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP),
  },
  { keys: ["F"], does: "Follow the vehicle", run: () => view.toggleFollowing() },
  { keys: ["T"], does: "Chase view on, off", run: () => view.setChasing(!view.chasing.value) },
];
