import { bearing, distance, leftOf, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";

/** Ground to keep in view behind the rearmost of the two, in wheelbases. */
const ROOM_BEHIND = 1.1;

/** The pose for the chase view to follow: facing as the virtual vehicle does, and behind both. */
export function framing(
  virtual: Pose,
  real: Pose,
  reverse: boolean,
  profile: VehicleProfile,
): Pose {
  const aheadM = distance(virtual, real) * Math.cos(bearing(virtual, real) - virtual.yaw);
  const roomM = ROOM_BEHIND * profile.wheelbase_m * (reverse ? 2 : 1);
  return shifted(virtual, Math.min(0, aheadM) - roomM, leftOf(virtual, real) / 2);
}
