/** Pure changes to a corridor. Segments that do not change keep their identity. */

import { clamp } from "../geometry/plane";
import { interpolate } from "../geometry/polyline";
import {
  type Corridor,
  MAX_BOUNDARY_POINTS,
  MAX_HALF_WIDTH_M,
  type Pose,
  type VehicleProfile,
} from "../protocol";
import { startOf } from "./rules";
import { Spline } from "./spline";

export type Side = "left_m" | "right_m";
export const SIDES: Side[] = ["left_m", "right_m"];

const POINT_SPACING_WHEELBASES = 1.5;
/** The vehicle's tail may still be in these. */
const PASSED_SEGMENTS_KEPT = 2;

const halfWidth = (metres: number) => clamp(metres, 0, MAX_HALF_WIDTH_M);

export const endOf = (corridor: Corridor) => startOf(corridor, corridor.segments.length);

export function append(
  corridor: Corridor,
  end: Pose,
  reverse: boolean,
  widthM: number,
  profile: VehicleProfile,
): Corridor {
  const { lengthM } = new Spline(endOf(corridor), end, reverse);
  const spans = Math.round(lengthM / (POINT_SPACING_WHEELBASES * profile.wheelbase_m));
  const boundary = (side: Side) => [
    corridor.segments.at(-1)?.[side].at(-1) ?? halfWidth(widthM / 2),
    ...Array<number>(clamp(spans, 1, MAX_BOUNDARY_POINTS - 1)).fill(halfWidth(widthM / 2)),
  ];
  const segment = { end, reverse, left_m: boundary("left_m"), right_m: boundary("right_m") };
  return { ...corridor, segments: [...corridor.segments, segment] };
}

export function movePose(corridor: Corridor, index: number, end: Pose): Corridor {
  const segments = corridor.segments.map((segment, i) =>
    i === index ? { ...segment, end } : segment,
  );
  return { ...corridor, segments };
}

/** A point at a segment's end is its neighbour's too, and moves in both. */
export function moveBoundary(
  corridor: Corridor,
  index: number,
  side: Side,
  point: number,
  metres: number,
): Corridor {
  const last = (corridor.segments[index]?.[side].length ?? 0) - 1;
  const segments = corridor.segments.map((segment, i) => {
    const moved = (at: number) => ({
      ...segment,
      [side]: segment[side].with(at, halfWidth(metres)),
    });
    if (i === index) return moved(point);
    if (i === index - 1 && point === 0) return moved(-1);
    if (i === index + 1 && point === last) return moved(0);
    return segment;
  });
  return { ...corridor, segments };
}

/** The median width, which a few dragged points do not sway. */
export function usualWidthM(corridor: Corridor): number {
  const widths = corridor.segments.flatMap(({ left_m, right_m }) =>
    left_m.map((left, i) => left + interpolate(right_m, i / (left_m.length - 1))),
  );
  return widths.sort((a, b) => a - b)[widths.length >> 1] ?? 0;
}

/** Scales both boundaries, so that what was shaped by hand keeps its shape. */
export function setWidth(corridor: Corridor, widthM: number): Corridor {
  const factor = widthM / usualWidthM(corridor);
  const scaled = (side: number[]) => side.map((metres) => halfWidth(metres * factor));
  const segments = corridor.segments.map((segment) => ({
    ...segment,
    left_m: scaled(segment.left_m),
    right_m: scaled(segment.right_m),
  }));
  return { ...corridor, segments };
}

/** `driving` numbers the vehicle's segment, dropped ones counted. */
export function dropPassed(corridor: Corridor, driving: number): Corridor {
  const passed = Math.min(driving - corridor.dropped, corridor.segments.length - 1);
  const count = passed - PASSED_SEGMENTS_KEPT;
  if (count <= 0) return corridor;
  return {
    ...corridor,
    start: startOf(corridor, count),
    dropped: corridor.dropped + count,
    segments: corridor.segments.slice(count),
  };
}

const samePose = (a: Pose, b: Pose) => a.x === b.x && a.y === b.y && a.yaw === b.yaw;
const sameNumbers = (a: number[], b: number[]) =>
  a.length === b.length && a.every((value, index) => value === b[index]);

/** Whether `other` has the segment at an index of `corridor`, in the same place. */
export function sharesSegment(corridor: Corridor, index: number, other: Corridor | null): boolean {
  if (other?.id !== corridor.id) return false;
  const otherIndex = index + corridor.dropped - other.dropped;
  const [ours, theirs] = [corridor.segments[index], other.segments[otherIndex]];
  if (!ours || !theirs || ours.reverse !== theirs.reverse) return false;
  return (
    samePose(ours.end, theirs.end) &&
    samePose(startOf(corridor, index), startOf(other, otherIndex)) &&
    SIDES.every((side) => sameNumbers(ours[side], theirs[side]))
  );
}

export function sameCorridor(a: Corridor | null, b: Corridor | null): boolean {
  if (!a || !b) return a === b;
  return (
    a.segments.length === b.segments.length && a.segments.every((_, i) => sharesSegment(a, i, b))
  );
}
