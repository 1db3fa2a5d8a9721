import type { Pose, VehicleProfile } from "../protocol";
import { type Point, shifted } from "./plane";

/** From the rear axle to the front bumper. */
export const frontOf = (profile: VehicleProfile) => profile.wheelbase_m + profile.front_overhang_m;

/** A rectangle along a pose's axis, with its corners cut by `bevel`. */
export function box(pose: Pose, back: number, front: number, width: number, bevel = 0): Point[] {
  const half = width / 2;
  const leftSide = [
    [back, half - bevel],
    [back + bevel, half],
    [front - 2 * bevel, half],
    [front, half - bevel],
  ] as const;
  return [
    ...leftSide.map(([ahead, left]) => shifted(pose, ahead, left)),
    ...leftSide.toReversed().map(([ahead, left]) => shifted(pose, ahead, -left)),
  ];
}

export function footprint(pose: Pose, profile: VehicleProfile): Point[] {
  const { rear_overhang_m, width_m } = profile;
  return box(pose, -rear_overhang_m, frontOf(profile), width_m, width_m / 9);
}

/** An arrowhead on a pose, pointing along it. */
export function chevron(pose: Pose, size: number): Point[] {
  return [shifted(pose, -size / 2, size), shifted(pose, size / 2), shifted(pose, -size / 2, -size)];
}
