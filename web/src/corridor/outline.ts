import simplify from "simplify-js";
import { frontOf } from "../geometry/body";
import { clamp, type Point, shifted } from "../geometry/plane";
import { interpolate, withoutLoops } from "../geometry/polyline";
import type { Corridor, CorridorSegment, Pose, VehicleProfile } from "../protocol";
import type { Side } from "./edits";
import { segmentFault, startOf } from "./rules";
import { Spline } from "./spline";

/** One segment as it lies on the ground. */
export interface Outline {
  segment: CorridorSegment;
  start: Pose;
  spline: Spline;
  centre: Point[];
  /** The boundaries, with the leg's straight run-out where the segment opens or closes one. */
  left: Point[];
  right: Point[];
  opensLeg: boolean;
  closesLeg: boolean;
  fault: string | null;
}

export const signOf = (side: Side) => (side === "left_m" ? 1 : -1);

/** Points that change a line by less than this are dropped, as each costs time in every frame. */
const TOLERANCE_WIDTHS = 0.002;

const known = new WeakMap<CorridorSegment, Outline>();

/** Unchanged segments are not worked out again, so this is cheap on every frame of a drag. */
export function outlinesOf(corridor: Corridor, profile: VehicleProfile): Outline[] {
  return corridor.segments.map((segment, index) => {
    const start = startOf(corridor, index);
    const opensLeg = corridor.segments[index - 1]?.reverse !== segment.reverse;
    const closesLeg = corridor.segments[index + 1]?.reverse !== segment.reverse;
    const cached = known.get(segment);
    if (cached?.start === start && cached.opensLeg === opensLeg && cached.closesLeg === closesLeg) {
      return cached;
    }
    const outline = trace({ segment, start, opensLeg, closesLeg }, profile);
    known.set(segment, outline);
    return outline;
  });
}

function trace(
  place: Pick<Outline, "segment" | "start" | "opensLeg" | "closesLeg">,
  profile: VehicleProfile,
): Outline {
  const { segment, start } = place;
  const spline = new Spline(start, segment.end, segment.reverse);
  const nose = frontOf(profile) + profile.width_m / 2;
  const tail = -profile.rear_overhang_m - profile.width_m / 2;
  const [before, after] = segment.reverse ? [nose, tail] : [tail, nose];

  // A multiple of the boundary's spans, so that the line passes through each of its points.
  const shares = (spans: number) => {
    const steps = spans * clamp(Math.ceil(40 / spans), 2, 40);
    return Array.from({ length: steps + 1 }, (_, i) => i / steps);
  };
  const boundary = (side: Side) => {
    const beside = (share: number, ahead = 0) =>
      shifted(spline.at(share), ahead, signOf(side) * interpolate(segment[side], share));
    return withoutLoops([
      ...(place.opensLeg ? [beside(0, before)] : []),
      ...shares(segment[side].length - 1).map((share) => beside(share)),
      ...(place.closesLeg ? [beside(1, after)] : []),
    ]);
  };
  const thinned = (line: Point[]) => simplify(line, TOLERANCE_WIDTHS * profile.width_m, true);
  return {
    ...place,
    spline,
    centre: thinned(shares(1).map((share) => spline.at(share))),
    left: thinned(boundary("left_m")),
    right: thinned(boundary("right_m")),
    fault: segmentFault(start, segment, profile),
  };
}
