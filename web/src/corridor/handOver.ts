import { distance } from "../geometry/plane";
import { nearestOn, pairs } from "../geometry/polyline";
import { randomId } from "../link/identity";
import type { CorridorDraft } from "../modes/helm";
import { type Corridor, MAX_SEGMENTS, type Pose, type VehicleProfile } from "../protocol";
import { append } from "./edits";
import { segmentFault } from "./rules";

/** A corridor from where the vehicle is now, which may be well along the poses. */
export function corridorFrom(
  start: Pose,
  poses: CorridorDraft["poses"],
  widthM: number,
  profile: VehicleProfile,
): Corridor | null {
  const empty: Corridor = { id: randomId(8), start, dropped: 0, segments: [] };
  const extend = (corridor: Corridor, { x, y, yaw, reverse = false }: (typeof poses)[number]) =>
    append(corridor, { x, y, yaw }, reverse, widthM, profile);
  const isAhead = (pose: (typeof poses)[number]) =>
    extend(empty, pose).segments.every((segment) => !segmentFault(start, segment, profile));
  // Only the first leg can have been entered, and a later one may pass the same place.
  const cusp = poses.findIndex(({ reverse }) => Boolean(reverse) !== Boolean(poses[0]?.reverse));
  const beside = pairs(poses.slice(0, cusp < 0 ? undefined : cusp)).findIndex(
    (span) => distance(nearestOn(span, start) ?? span[0], start) < profile.width_m / 2,
  );
  const first = poses.findIndex((pose, index) => index >= beside && isAhead(pose));
  return first < 0 ? null : poses.slice(first, first + MAX_SEGMENTS).reduce(extend, empty);
}
