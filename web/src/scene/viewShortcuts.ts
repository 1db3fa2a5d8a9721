import type { Shortcut } from "../keyboard/shortcuts";
import type { Scene } from "./scene";

export function viewShortcuts({ view }: Scene): Shortcut[] {
  return [
    { keys: ["T"], does: "Chase view on, off", run: () => view.setChasing(!view.chasing.value) },
  ];
}
