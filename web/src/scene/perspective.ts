import type { Point } from "../geometry/plane";
import type { Pose } from "../protocol";
import type { HalfPlane, Projection } from "./projection";

/** Where a pinhole is. The angles mean what they do in the protocol's `Camera`. */
export interface Eye extends Pose {
  upM: number;
  pitch: number;
  roll: number;
}

/** Focal lengths and the principal point, in screen pixels. */
interface Lens {
  fx: number;
  fy: number;
  cx: number;
  cy: number;
}

type Vector = [east: number, north: number, up: number];

/** Depths between which the ground is shown, in heights of the eye. */
const [NEAR_HEIGHTS, FAR_HEIGHTS] = [0.05, 150];
/** Shapes are cut this far outside the screen, so that the cut's own outline is never seen. */
const MARGIN_PX = 30;

const sum = (a: Vector, timesA: number, b: Vector, timesB: number): Vector => [
  a[0] * timesA + b[0] * timesB,
  a[1] * timesA + b[1] * timesB,
  a[2] * timesA + b[2] * timesB,
];

/** The ground through a pinhole: a vehicle's camera, or the chase view's imaginary one. */
export class Perspective implements Projection {
  readonly bounds: HalfPlane[];
  readonly #right: Vector;
  readonly #down: Vector;
  readonly #forward: Vector;

  constructor(
    readonly width: number,
    readonly height: number,
    readonly eye: Eye,
    readonly lens: Lens,
  ) {
    const { yaw, pitch, roll } = eye;
    const level: Vector = [Math.cos(yaw), Math.sin(yaw), 0];
    const right: Vector = [Math.sin(yaw), -Math.cos(yaw), 0];
    const down = sum(level, -Math.sin(pitch), [0, 0, -1], Math.cos(pitch));
    this.#forward = sum(level, Math.cos(pitch), [0, 0, -1], Math.sin(pitch));
    this.#right = sum(right, Math.cos(roll), down, Math.sin(roll));
    this.#down = sum(right, -Math.sin(roll), down, Math.cos(roll));
    const { fx, fy, cx, cy } = lens;
    const sides = [
      sum(this.#right, fx, this.#forward, cx + MARGIN_PX),
      sum(this.#right, -fx, this.#forward, width - cx + MARGIN_PX),
      sum(this.#down, fy, this.#forward, cy + MARGIN_PX),
      sum(this.#down, -fy, this.#forward, height - cy + MARGIN_PX),
    ];
    const { x, y, upM } = eye;
    const bound = ([east, north, up]: Vector, beyond: number): HalfPlane => {
      const atFoot = beyond - up * upM;
      return (point) => east * (point.x - x) + north * (point.y - y) + atFoot;
    };
    const backward = sum(this.#forward, -1, this.#forward, 0);
    this.bounds = [...sides.map((normal) => bound(normal, 0)), bound(backward, FAR_HEIGHTS * upM)];
  }

  depthOf(ground: Point): number {
    return this.#along(this.#forward, ground);
  }

  toScreen(ground: Point): Point | null {
    const depth = this.depthOf(ground);
    if (depth <= NEAR_HEIGHTS * Math.abs(this.eye.upM)) return null;
    const { fx, fy, cx, cy } = this.lens;
    return {
      x: cx + (fx * this.#along(this.#right, ground)) / depth,
      y: cy + (fy * this.#along(this.#down, ground)) / depth,
    };
  }

  toGround({ x, y }: Point): Point | null {
    const { eye, lens } = this;
    const aside = sum(this.#right, (x - lens.cx) / lens.fx, this.#down, (y - lens.cy) / lens.fy);
    const [east, north, up] = sum(this.#forward, 1, aside, 1);
    if (-up < 1 / FAR_HEIGHTS) return null;
    return { x: eye.x - (east * eye.upM) / up, y: eye.y - (north * eye.upM) / up };
  }

  #along(axis: Vector, { x, y }: Point): number {
    return axis[0] * (x - this.eye.x) + axis[1] * (y - this.eye.y) - axis[2] * this.eye.upM;
  }
}
