import { mix } from "../geometry/plane";
import type { Reading } from "../input/reading";
import type { StreamRequest, VehicleProfile, VehicleState } from "../protocol";

export type DriveRequest = Extract<StreamRequest, { type: "drive" }>;

/** Shares of what the vehicle can do. */
const GENTLEST_ACCEL = 0.5;
const COASTING_DECEL = 0.25;
/** The throttle's slope at rest. Below 1, it leaves more of the travel for walking pace. */
const FINE_THROTTLE = 0.3;
const PROTOCOL_LIMITS = { speedMps: 70, accelMps2: 15 };

/** The throttle asks for a share of the speed limit; the brake overrides it. */
export function driveRequest(
  { hold, steering, throttle, brake, reverse, horn }: Reading,
  state: Pick<VehicleState, "speed_mps" | "speed_limit_mps">,
  profile: VehicleProfile,
): DriveRequest {
  const topMps = Math.min(
    state.speed_limit_mps,
    reverse ? profile.max_reverse_speed_mps : PROTOCOL_LIMITS.speedMps,
  );
  const speed_mps = hold && brake === 0 ? topMps * throttle * mix(FINE_THROTTLE, 1, throttle) : 0;
  const accel =
    speed_mps > Math.abs(state.speed_mps)
      ? profile.max_accel_mps2 * mix(GENTLEST_ACCEL, 1, throttle)
      : profile.max_decel_mps2 * mix(COASTING_DECEL, 1, brake);
  const accel_mps2 = Math.min(accel, PROTOCOL_LIMITS.accelMps2);
  return { type: "drive", hold, steering, speed_mps, accel_mps2, reverse, horn };
}
