/** The geometry of suggested and picked paths. Poses here face the way the nose points. */

import { angleBetween, bearing, distance, type Point, radians } from "../geometry/plane";
import { nearestOn } from "../geometry/polyline";
import type { CorridorDraft } from "../modes/helm";
import { type PickedLeg, type Pose, unpackPoints, type VehicleProfile } from "../protocol";

/** In vehicle widths: how far from the picked path the vehicle may go, or be asked to stop. */
const SIDE_ROOM_WIDTHS = 2.5;
const SEGMENT_WHEELBASES = { least: 1, most: 4 };
const SEGMENT_TURN = radians(35);

export interface Way {
  poses: Pose[];
  reverse: boolean;
}

export function wayOf({ points, reverse }: PickedLeg): Way {
  const line = unpackPoints(points);
  const poses = line.map((point, index) => {
    const onward = bearing(line[index - 1] ?? point, line[index + 1] ?? point);
    return { ...point, yaw: reverse ? onward + Math.PI : onward };
  });
  return { poses, reverse };
}

export function distanceTo({ poses }: Way, point: Point): number {
  const foot = nearestOn(poses, point);
  return foot ? distance(foot, point) : Number.POSITIVE_INFINITY;
}

export function nearestIndex(poses: Pose[], point: Point): number {
  const distances = poses.map((pose) => distance(pose, point));
  return distances.lastIndexOf(Math.min(...distances));
}

/** What is left to drive for a vehicle on the first leg. */
export function remaining([first, ...later]: Way[], vehicle: Point): Way[] {
  if (!first) return [];
  return [{ ...first, poses: first.poses.slice(nearestIndex(first.poses, vehicle)) }, ...later];
}

/** Where the vehicle would stand for a point: on the path if that is near, beside it, or nowhere. */
export function stopPose(ways: Way[], point: Point, profile: VehicleProfile): Pose | null {
  const way = ways.toReversed().toSorted((a, b) => distanceTo(a, point) - distanceTo(b, point))[0];
  const foot = way && nearestOn(way.poses, point);
  if (!foot) return null;
  const yaw = way.reverse ? foot.yaw + Math.PI : foot.yaw;
  const awayM = distance(foot, point);
  if (awayM < profile.width_m / 2) return { ...foot, yaw };
  const beyondAnEnd = Math.abs(Math.cos(bearing(foot, point) - yaw)) > 0.25;
  if (beyondAnEnd || awayM > SIDE_ROOM_WIDTHS * profile.width_m) return null;
  return { x: point.x, y: point.y, yaw };
}

/** Few enough poses to edit, and enough for the splines between them to keep to the path. */
export function asCorridor(ways: Way[], profile: VehicleProfile): CorridorDraft {
  const leastM = SEGMENT_WHEELBASES.least * profile.wheelbase_m;
  const mostM = SEGMENT_WHEELBASES.most * profile.wheelbase_m;
  const poses = ways.flatMap(({ poses: [start, ...onward], reverse }) => {
    const end = onward.at(-1);
    if (!start || !end) return [];
    const kept: Pose[] = [];
    for (const pose of onward) {
      const last = kept.at(-1) ?? start;
      const due = distance(last, pose) > mostM || angleBetween(last.yaw, pose.yaw) > SEGMENT_TURN;
      if (due && Math.min(distance(last, pose), distance(pose, end)) > leastM) kept.push(pose);
    }
    return [...kept, end].map((pose) => ({ ...pose, reverse }));
  });
  return { poses, widthM: 2 * SIDE_ROOM_WIDTHS * profile.width_m };
}
