import { frontOf } from "../geometry/body";
import { angleBetween, bearing, clamp, distance, type Point } from "../geometry/plane";
import type { Reading } from "../input/reading";
import type { VehicleProfile, VirtualState } from "../protocol";
import { type Bicycle, brakingOf, RESPONSE_S, type Wish } from "./bicycle";

/** At full stick, so that the steering is finer at speed. */
const LATERAL_ACCEL_MPS2 = 2;
/** The pointer asks for top speed from so many wheelbases beyond the bumper. */
const POINTER_REACH = 3;
/** However far the pointer is, the steering aims as if it were no further than this. */
const AIM_WHEELBASES = 3.5;
/** A point further round from the heading than this is behind; nearer the side it is turned to. */
export const BEHIND_RAD = 2;

type Limits = Pick<VirtualState, "top_speed_mps" | "max_steer_rad" | "leash_m">;

function topSpeed(limits: Limits, profile: VehicleProfile, reverse: boolean): number {
  return Math.min(limits.top_speed_mps, reverse ? profile.max_reverse_speed_mps : Infinity);
}

/** The speed from which it can still stop gently at the leash's end. */
export function leashed(now: Bicycle, aheadM: number, limits: Limits, profile: VehicleProfile) {
  const slackM = limits.leash_m - aheadM - RESPONSE_S * now.speedMps;
  return Math.sqrt(brakingOf(profile) * Math.max(0, slackM));
}

function fullLock(now: Bicycle, limits: Limits, profile: VehicleProfile): number {
  const gripping = Math.atan2(LATERAL_ACCEL_MPS2 * profile.wheelbase_m, now.speedMps ** 2);
  return Math.min(limits.max_steer_rad, gripping);
}

/** From a pad, the keys or the on-screen stick. */
export function wishOf(reading: Reading, now: Bicycle, limits: Limits, profile: VehicleProfile) {
  const { hold, throttle, brake, steering, reverse } = reading;
  const speedMps = hold && brake === 0 ? throttle * topSpeed(limits, profile, reverse) : 0;
  return { speedMps, steerRad: steering * fullLock(now, limits, profile), reverse };
}

/** Pure pursuit of a point on the ground. It stops with its bumper there, or once past it. */
export function wishToward(
  target: Point,
  reverse: boolean,
  now: Bicycle,
  limits: Limits,
  profile: VehicleProfile,
): Wish {
  const { wheelbase_m: wheelbase } = profile;
  const [awayM, angle] = [distance(now.pose, target), bearing(now.pose, target) - now.pose.yaw];
  const gapM = awayM - (reverse ? profile.rear_overhang_m : frontOf(profile));
  const share = clamp(gapM / (POINTER_REACH * wheelbase), 0, 1);
  const offRad = angleBetween(angle, reverse ? Math.PI : 0);
  if (offRad > BEHIND_RAD) return { speedMps: 0, steerRad: now.steerRad, reverse };
  const aside = offRad > Math.PI / 2 ? Math.sign(Math.sin(angle)) : Math.sin(angle);
  const aimed = Math.atan2(2 * wheelbase * aside, Math.min(awayM, AIM_WHEELBASES * wheelbase));
  const lock = fullLock(now, limits, profile);
  const speedMps = Math.sqrt(share) * topSpeed(limits, profile, reverse);
  return { speedMps, steerRad: clamp(aimed, -lock, lock), reverse };
}
