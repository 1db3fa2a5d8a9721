import { distance, radians } from "../geometry/plane";
import { interpolate } from "../geometry/polyline";
import {
  type Corridor,
  type CorridorSegment,
  MAX_SEGMENTS,
  type Pose,
  type VehicleProfile,
} from "../protocol";
import { chordAngles } from "./spline";

const MAX_CHORD_ANGLE = radians(100);
const MIN_CHORD_WHEELBASES = 0.25;
const MAX_CHORD_M = 200;
const MIN_ROOM_WIDTHS = 1.3;

/** The pose from which the segment at an index leaves. Past the last one, the corridor's end. */
export function startOf(corridor: Corridor, index: number): Pose {
  return corridor.segments[index - 1]?.end ?? corridor.start;
}

/** Why the vehicle would refuse a segment, by the rules of docs/protocol.md, or null. */
export function segmentFault(
  start: Pose,
  segment: CorridorSegment,
  profile: VehicleProfile,
): string | null {
  const { end, reverse } = segment;
  const chordM = distance(start, end);
  if (chordM < MIN_CHORD_WHEELBASES * profile.wheelbase_m) return "Too close to the last pose";
  if (chordM > MAX_CHORD_M) return `Too far: a segment spans ${MAX_CHORD_M} m at most`;
  const [alpha, beta] = chordAngles(start, end, reverse);
  if (alpha > MAX_CHORD_ANGLE) {
    return reverse
      ? "This lies ahead: turn reverse off"
      : "This lies behind: hold Shift to reverse";
  }
  if (beta > MAX_CHORD_ANGLE) {
    return reverse ? "Drag the way the nose should point" : "Too sharp a turn for one segment";
  }
  const roomM = MIN_ROOM_WIDTHS * profile.width_m;
  if (narrowestM(segment) < roomM) return `Too narrow: the vehicle needs ${roomM.toFixed(2)} m`;
  return null;
}

export function corridorFault(corridor: Corridor, profile: VehicleProfile): string | null {
  if (corridor.segments.length > MAX_SEGMENTS) {
    return `A corridor holds ${MAX_SEGMENTS} segments: let the vehicle catch up`;
  }
  const faults = corridor.segments.map((segment, index) =>
    segmentFault(startOf(corridor, index), segment, profile),
  );
  return faults.find(Boolean) ?? null;
}

/** The width is piecewise linear, so it is least at a point of one side or the other. */
function narrowestM({ left_m, right_m }: CorridorSegment): number {
  const widths = (side: number[], other: number[]) =>
    side.map((metres, i) => metres + interpolate(other, i / (side.length - 1)));
  return Math.min(...widths(left_m, right_m), ...widths(right_m, left_m));
}
