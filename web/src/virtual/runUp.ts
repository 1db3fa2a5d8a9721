import { bearing, distance, mixPoints, type Point } from "../geometry/plane";
import { pairs } from "../geometry/polyline";
import type { VehicleProfile, VehicleState } from "../protocol";
import { type Bicycle, coasted } from "./bicycle";
import { markSpacing } from "./trail";

/**
 * From the real vehicle to where the virtual one starts: one headway further along the planned
 * path, so that taking over a moving vehicle changes neither its course nor its speed.
 */
export function runUp(
  state: Pick<VehicleState, "pose" | "speed_mps" | "steer_rad" | "loop_age_s">,
  path: readonly Point[],
  headwayS: number,
  profile: VehicleProfile,
): [Bicycle, ...Bicycle[]] {
  const reverse = state.speed_mps < 0;
  const speedMps = Math.abs(state.speed_mps);
  const real = { pose: state.pose, speedMps, steerRad: state.steer_rad, reverse };
  const spacingM = markSpacing(profile);
  const count = Math.floor((speedMps * (headwayS + (state.loop_age_s ?? 0))) / spacingM);
  if (count === 0) return [real];

  const gaps = path.map((point) => distance(point, state.pose));
  const abreast = gaps.findIndex((gap, index) => gap <= (gaps[index + 1] ?? Infinity));
  const legs = pairs(evenly(path.slice(abreast), spacingM, count + 2));
  const [first, ...rest] = legs.map(([from, to], index) => {
    const heading = bearing(from, to);
    const next = legs[index + 1] ?? legs[index - 1] ?? [from, to];
    const bend = (Math.sin(bearing(...next) - heading) / spacingM) * (legs[index + 1] ? 1 : -1);
    const steerRad = Math.atan(bend * profile.wheelbase_m) * (reverse ? -1 : 1);
    return { ...real, pose: { ...from, yaw: heading + (reverse ? Math.PI : 0) }, steerRad };
  });
  if (first) return [first, ...rest];
  const held = Array.from({ length: count }, (_, index) => ({
    ...real,
    pose: coasted(real, profile, ((index + 1) * spacingM) / speedMps),
  }));
  return [real, ...held];
}

/** At most `count` points along a line, the same distance apart. */
function evenly(line: readonly Point[], spacingM: number, count: number): Point[] {
  const points: Point[] = [];
  let passedM = 0;
  for (const [from, to] of pairs(line)) {
    const lengthM = distance(from, to);
    while (points.length < count && points.length * spacingM < passedM + lengthM) {
      points.push(mixPoints(from, to, (points.length * spacingM - passedM) / lengthM));
    }
    passedM += lengthM;
  }
  return points;
}
