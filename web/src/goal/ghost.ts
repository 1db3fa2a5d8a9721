/** The ghost is handled by its middle, while a pose is its rear axle's. */

import { frontOf } from "../geometry/body";
import { leftOf, type Point, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";

const toMiddle = (profile: VehicleProfile) => (frontOf(profile) - profile.rear_overhang_m) / 2;

export const middleOf = (pose: Pose, profile: VehicleProfile) => shifted(pose, toMiddle(profile));

export const poseAround = ({ x, y }: Point, yaw: number, profile: VehicleProfile) =>
  shifted({ x, y, yaw }, -toMiddle(profile));

/** The knob ahead of the nose, which turns the ghost. */
export const knobOf = (pose: Pose, profile: VehicleProfile) =>
  shifted(pose, frontOf(profile) + 0.6 * profile.width_m);

export function covers(pose: Pose, point: Point, profile: VehicleProfile): boolean {
  const ahead = leftOf({ ...pose, yaw: pose.yaw - Math.PI / 2 }, point);
  const within = ahead > -profile.rear_overhang_m && ahead < frontOf(profile);
  return within && Math.abs(leftOf(pose, point)) < profile.width_m / 2;
}
