import type { VNode } from "preact";
import type { Shortcut } from "../keyboard/shortcuts";
import type { Layer, Tool } from "../scene/layer";

/** What to do next, in one line. */
export interface Hint {
  text: string;
  tone?: "caution" | "danger" | "good";
}

/** The workstation's side of one way of driving. It lives as long as the vehicle's boot. */
export interface DrivingMode {
  tool: Tool;
  /** Under the vehicle's plan, and over everything. */
  layers: { ground: Layer; overlay: Layer };
  shortcuts: Shortcut[];
  toolbar(): VNode;
  /** Reads signals, so the line follows them. */
  hint(): Hint;
  dispose(): void;
}
