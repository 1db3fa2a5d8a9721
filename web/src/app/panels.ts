import { signal } from "@preact/signals";
import type { Shortcut } from "../keyboard/shortcuts";

type Panel = "plots" | "legend" | "help";

/** What is open around a scene, live or replayed. */
export class Panels {
  readonly open = signal<Record<Panel, boolean>>({ plots: false, legend: false, help: false });
  readonly shortcuts: Shortcut[] = [
    { keys: ["L"], does: "Legend and layers", run: () => this.toggle("legend") },
    { keys: ["P"], does: "Plots", run: () => this.toggle("plots") },
    { keys: ["?"], does: "This help", run: () => this.toggle("help") },
  ];
  /** Goes before the other meanings of its key. */
  readonly closeHelp: Shortcut = {
    keys: ["Escape"],
    does: "Close the help",
    when: () => this.open.peek().help,
    run: () => this.toggle("help"),
  };

  toggle(panel: Panel): void {
    this.open.value = { ...this.open.value, [panel]: !this.open.value[panel] };
  }
}
