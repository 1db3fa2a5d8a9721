/** The predictive display's arithmetic: where things will be when a command sent now arrives. */

import { bearing, clamp, distance, easing, mixPoints, shifted } from "../geometry/plane";
import { type Pose, type RoadUser, unpackPoints, type VehicleProfile } from "../protocol";
import type { DriveRequest } from "./pedals";

/** The vehicle stops on a loop of 1.5 s, so there is nothing to predict much beyond that. */
export const LONGEST_PREDICTION_S = 2;
const STEP_S = 0.02;
/** The vehicle closes a gap in speed in about this time, where its acceleration allows. */
const SPEED_LAG_S = 0.5;
/** The share of full braking with which it stops once hold-to-drive is let go. */
const RELEASE_DECEL = 0.55;

export type SentCommand = DriveRequest & { atS: number };

export interface Motion {
  pose: Pose;
  speed_mps: number;
  accel_mps2: number;
  steer_rad: number;
}

interface Outlook {
  /** The loop's age: from the state on the screen to the arrival of a command sent now. */
  horizonS: number;
  nowS: number;
  sent: SentCommand[];
  fullLockRad: number;
  /** The most speed that the vehicle will allow itself, this long after the state. */
  allowedMps(afterS: number): number;
}

/** The pose after driving a signed distance with the wheels at an angle. */
export function along(pose: Pose, lengthM: number, steerRad: number, wheelbaseM: number): Pose {
  const turn = (lengthM * Math.tan(steerRad)) / wheelbaseM;
  const chordM = Math.abs(turn) < 1e-9 ? lengthM : (lengthM * Math.sin(turn / 2)) / (turn / 2);
  return { ...shifted({ ...pose, yaw: pose.yaw + turn / 2 }, chordM), yaw: pose.yaw + turn };
}

/** A kinematic bicycle with the profile's lags, fed the commands that are still under way. */
export function predictVehicle(from: Motion, outlook: Outlook, profile: VehicleProfile): Motion {
  const { horizonS, nowS, sent, fullLockRad } = outlook;
  const steps = Math.ceil(horizonS / STEP_S);
  const stepS = horizonS / steps;
  let { pose, speed_mps, accel_mps2, steer_rad } = from;
  for (let step = 0; step < steps; step++) {
    const afterS = step * stepS;
    const command = sent.findLast(({ atS }) => atS <= nowS - horizonS + afterS);
    if (command?.hold) {
      const turn =
        (command.steering * fullLockRad - steer_rad) * easing(stepS, profile.steer_lag_s);
      const most = profile.max_steer_rate_rad_s * stepS;
      steer_rad += clamp(turn, -most, most);
    }
    const wanted = command && wantedAccel(command, speed_mps, outlook.allowedMps(afterS), profile);
    accel_mps2 += ((wanted ?? accel_mps2) - accel_mps2) * easing(stepS, profile.accel_lag_s);
    const before = speed_mps;
    speed_mps += accel_mps2 * stepS;
    // Brakes stop a vehicle; only the gear sends it the other way.
    const direction = Math.sign(before) || (command?.hold ? (command.reverse ? -1 : 1) : 0);
    if (speed_mps * direction <= 0) speed_mps = accel_mps2 = 0;
    pose = along(pose, ((before + speed_mps) / 2) * stepS, steer_rad, profile.wheelbase_m);
  }
  return { pose, speed_mps, accel_mps2, steer_rad };
}

function wantedAccel(
  command: SentCommand,
  speedMps: number,
  allowedMps: number,
  profile: VehicleProfile,
): number {
  if (!command.hold) return -Math.sign(speedMps) * RELEASE_DECEL * profile.max_decel_mps2;
  const targetMps = Math.min(command.speed_mps, allowedMps) * (command.reverse ? -1 : 1);
  const heldBack = allowedMps < Math.min(command.speed_mps, Math.abs(speedMps));
  const most = heldBack ? profile.max_decel_mps2 : command.accel_mps2;
  return clamp((targetMps - speedMps) / SPEED_LAG_S, -most, most);
}

/** One pose for each manoeuvre that the vehicle predicts, or straight on where it gives none. */
export function predictRoadUser(user: RoadUser, afterS: number, stepS: number): Pose[] {
  const poses = user.predictions.flatMap((prediction) => {
    const line = unpackPoints(prediction);
    const index = clamp(Math.floor(afterS / stepS), 0, line.length - 2);
    const [a, b] = [line[index], line[index + 1]];
    if (!a || !b) return [];
    const moves = distance(a, b) > user.width_m / 100;
    const yaw = user.speed_mps < 0 ? bearing(b, a) : bearing(a, b);
    const at = mixPoints(a, b, Math.min(1, afterS / stepS - index));
    return [{ ...at, yaw: moves ? yaw : user.pose.yaw }];
  });
  return poses.length ? poses : [shifted(user.pose, user.speed_mps * afterS)];
}
