import type { Point } from "../geometry/plane";
import type { Pose, VehicleState } from "../protocol";
import type { Picture } from "../station/picture";
import type { Pen } from "./pen";
import type { Projection } from "./projection";

/** One display frame's worth of what layers draw from. */
export interface Frame {
  pen: Pen;
  picture: Picture;
  state: VehicleState;
  /** The vehicle's pose, smoothed between states. */
  pose: Pose;
  /** Nothing can be grabbed in the inset. */
  inset: boolean;
  nowS: number;
  /** Since the last frame. A frame is drawn once for each pane, and later ones get 0. */
  stepS: number;
}

export interface LegendEntry {
  label: string;
  colour: string;
  mark: "area" | "line" | "dashes" | "outline";
}

export interface Layer {
  /** A layer with a legend can be switched off. */
  legend?: { title: string; entries: LegendEntry[] };
  /** Left off a camera's picture, which shows the real thing. */
  mapOnly?: boolean;
  draw(frame: Frame): void;
}

export interface Pointer {
  screen: Point;
  projection: Projection;
  shift: boolean;
  /** The id of the tag under it. */
  tag?: number;
}

/** What the primary button does in the scene. */
export interface Tool {
  /** While true, the view holds still. */
  readonly busy: boolean;
  /** A CSS cursor. */
  readonly cursor: string;
  press(pointer: Pointer): void;
  /** Called on every frame, pressed or not, as the ground may slide under a resting pointer. */
  point(pointer: Pointer | null): void;
  release(pointer: Pointer): void;
  abort(): void;
}
