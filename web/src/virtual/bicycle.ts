import { clamp, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";

/** τ of the speed's first-order lag. */
export const RESPONSE_S = 0.3;
/** Shares of what the real vehicle can do, so that it need not slow down to do the same. */
const SHARES = { accel: 0.6, brake: 0.5, steering: 0.65 };

export interface Bicycle {
  pose: Pose;
  /** In the gear's direction. */
  speedMps: number;
  steerRad: number;
  reverse: boolean;
}

export interface Wish {
  speedMps: number;
  steerRad: number;
  reverse: boolean;
}

export const brakingOf = (profile: VehicleProfile) => SHARES.brake * profile.max_decel_mps2;

/** Where it is after some time at its present speed and steering. */
export function coasted(bicycle: Bicycle, profile: VehicleProfile, timeS: number): Pose {
  const { pose, speedMps, steerRad, reverse } = bicycle;
  const travel = (reverse ? -speedMps : speedMps) * timeS;
  const half = (travel * Math.tan(steerRad)) / profile.wheelbase_m / 2;
  const chord = half === 0 ? travel : (travel * Math.sin(half)) / half;
  return { ...shifted({ ...pose, yaw: pose.yaw + half }, chord), yaw: pose.yaw + 2 * half };
}

/** Björnberg's model (3.2). It stops before it changes gear, and does not move in that step. */
export function stepped(now: Bicycle, wish: Wish, profile: VehicleProfile, stepS: number): Bicycle {
  if (wish.reverse !== now.reverse && now.speedMps === 0 && wish.speedMps > 0) {
    return { ...now, reverse: wish.reverse };
  }
  const braking = brakingOf(profile);
  const stopping = wish.speedMps === 0 || wish.reverse !== now.reverse;
  const accel = stopping ? -braking : (wish.speedMps - now.speedMps) / RESPONSE_S;
  const gained = clamp(accel, -braking, SHARES.accel * profile.max_accel_mps2) * stepS;
  const rate = SHARES.steering * profile.max_steer_rate_rad_s * Math.cos(now.steerRad) ** 2;
  const next = {
    ...now,
    speedMps: Math.max(0, now.speedMps + gained),
    steerRad: now.steerRad + clamp(wish.steerRad - now.steerRad, -rate * stepS, rate * stepS),
  };
  return { ...next, pose: coasted(next, profile, stepS) };
}
