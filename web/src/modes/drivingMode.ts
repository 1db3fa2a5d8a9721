import type { VNode } from "preact";
import type { Hint } from "../guidance/hint";
import type { Input } from "../input/input";
import type { Shortcut } from "../keyboard/shortcuts";
import type { Mode, VehicleProfile } from "../protocol";
import type { Layer, Tool } from "../scene/layer";
import type { Scene } from "../scene/scene";
import type { Station } from "../station/station";
import type { Helm } from "./helm";

/** What a mode puts on the desk. */
export interface Contribution {
  /** Without one, dragging pans. */
  tool?: Tool;
  /** Under the vehicle's plan, and over everything. */
  layers?: { ground?: Layer | Layer[]; overlay?: Layer | Layer[] };
  shortcuts?: Shortcut[];
  /** What the mouse does, for the help. */
  gestures?: Shortcut[];
  toolbar?(): VNode | null;
}

/** The workstation's side of one way of driving. It lives as long as the vehicle's boot. */
export interface DrivingMode extends Contribution {
  /** Added while one of these other modes is selected, whose own tool and keys come first. */
  alongside?: Contribution & { modes: Mode[] };
  /** Reads signals, so the line follows them. */
  hint(): Hint;
  /** Called when the mode is selected. Returns what to do when it is left. */
  enter?(): () => void;
  dispose?(): void;
}

export interface ModeContext {
  station: Station;
  scene: Scene;
  profile: VehicleProfile;
  helm: Helm;
  input: Input;
}

/** The default export of `<mode>/mode.tsx`. */
export type ModeFactory = (context: ModeContext) => DrivingMode;

export const MODE_TITLES: Record<Mode, string> = {
  direct: "Direct",
  corridor: "Corridor",
  suggest: "Suggest",
  virtual: "Virtual",
  goal: "Goal",
};
