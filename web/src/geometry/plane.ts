import type { Pose } from "../protocol";

export interface Point {
  x: number;
  y: number;
}

export const clamp = (value: number, low: number, high: number) =>
  Math.min(high, Math.max(low, value));

export const mix = (from: number, to: number, share: number) => from + (to - from) * share;

export const radians = (degrees: number) => (degrees * Math.PI) / 180;

/** The same direction in [−π, π]. */
export const wrapAngle = (angle: number) => Math.atan2(Math.sin(angle), Math.cos(angle));

export const angleBetween = (a: number, b: number) => Math.abs(wrapAngle(a - b));

export const distance = (a: Point, b: Point) => Math.hypot(b.x - a.x, b.y - a.y);

export const bearing = (from: Point, to: Point) => Math.atan2(to.y - from.y, to.x - from.x);

export function mixPoints(from: Point, to: Point, share: number): Point {
  return { x: mix(from.x, to.x, share), y: mix(from.y, to.y, share) };
}

export function mixPoses(from: Pose, to: Pose, share: number): Pose {
  return { ...mixPoints(from, to, share), yaw: from.yaw + wrapAngle(to.yaw - from.yaw) * share };
}

/** The pose that lies `ahead` and `left` of another, facing the same way. */
export function shifted(pose: Pose, ahead: number, left = 0): Pose {
  const cos = Math.cos(pose.yaw);
  const sin = Math.sin(pose.yaw);
  return {
    x: pose.x + ahead * cos - left * sin,
    y: pose.y + ahead * sin + left * cos,
    yaw: pose.yaw,
  };
}

/** How far a point lies to the left of a pose's axis. */
export function leftOf(pose: Pose, point: Point): number {
  return (point.y - pose.y) * Math.cos(pose.yaw) - (point.x - pose.x) * Math.sin(pose.yaw);
}

/** The share of the remaining way that a first-order lag covers in a step. */
export const easing = (stepS: number, lagS: number) => 1 - Math.exp(-stepS / lagS);
