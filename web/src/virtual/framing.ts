import { bearing, clamp, distance, leftOf, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";

/** Ground to keep in view behind the rearmost of the two, in wheelbases. */
const ROOM_BEHIND = 0.9;
/** The view stays on the virtual vehicle's axis, which steering goes by, up to this far aside. */
const ROOM_ASIDE = 3;

/** The pose for the chase view to follow: facing as the virtual vehicle does, and behind both. */
export function framing(
  virtual: Pose,
  real: Pose,
  reverse: boolean,
  profile: VehicleProfile,
): Pose {
  const aheadM = distance(virtual, real) * Math.cos(bearing(virtual, real) - virtual.yaw);
  const roomM = ROOM_BEHIND * profile.wheelbase_m * (reverse ? 2.5 : 1);
  const leftM = leftOf(virtual, real);
  const asideM = clamp(Math.abs(leftM) - ROOM_ASIDE * profile.wheelbase_m, 0, Math.abs(leftM) / 2);
  return shifted(virtual, Math.min(0, aheadM) - roomM, Math.sign(leftM) * asideM);
}
