import { append } from "../corridor/edits";
import type { Corridor, Pose, VehicleHello, VehicleProfile, VehicleState } from "../protocol";

export const CAR: VehicleProfile = {
  name: "car",
  wheelbase_m: 2.8,
  front_overhang_m: 0.96,
  rear_overhang_m: 0.929,
  width_m: 1.942,
  max_steer_rad: 0.6,
  max_steer_rate_rad_s: 0.6,
  max_accel_mps2: 2,
  max_decel_mps2: 5.5,
  max_speed_mps: 14,
  max_reverse_speed_mps: 2,
  steer_lag_s: 0.12,
  accel_lag_s: 0.5,
  grid_resolution_m: 0.15,
};

export const pose = (x: number, y = 0, yaw = 0): Pose => ({ x, y, yaw });

/** 10 m wide, from the origin through these points on the x axis. It reverses where they fall. */
export function corridorThrough(...xs: number[]): Corridor {
  const empty: Corridor = { id: "sample", start: pose(0), dropped: 0, segments: [] };
  return xs.reduce((sum, x, i) => append(sum, pose(x), x < (xs[i - 1] ?? 0), 10, CAR), empty);
}

export const hello = (boot = "first"): VehicleHello => ({
  type: "vehicle_hello",
  protocol: 1,
  vehicle: "car-1",
  boot,
  epoch: 0,
  profile: CAR,
  modes: ["direct", "corridor", "suggest"],
  sensors: ["grid", "tracks", "lanes"],
  anchor: null,
  options: [],
  cameras: [],
  scenario: null,
  scenarios: [],
});

export const state = (stamp: number, changes: Partial<VehicleState> = {}): VehicleState => ({
  type: "state",
  stamp,
  pose: pose(0),
  speed_mps: 0,
  accel_mps2: 0,
  steer_rad: 0,
  phase: "waiting",
  mode: null,
  driving_mode: null,
  speed_limit_mps: 4,
  loop_age_s: null,
  reason: null,
  gate_rule: null,
  reverse: false,
  hazards: false,
  indicator: "off",
  horn: false,
  options: {},
  grid_age_s: 0,
  corridor_segment: null,
  ...changes,
});
