import { angleBetween, bearing, distance, mixPoses, type Point } from "../geometry/plane";
import type { Pose } from "../protocol";

const STEPS = 256;
const BINOMIALS = [1, 7, 21, 35, 35, 21, 7, 1];

/** The direction of travel at a pose. */
export const travel = (pose: Pose, reverse: boolean) => pose.yaw + (reverse ? Math.PI : 0);

/** The unsigned angles between the chord and the direction of travel at each end. */
export function chordAngles(start: Pose, end: Pose, reverse: boolean): [number, number] {
  const chord = bearing(start, end);
  return [angleBetween(travel(start, reverse), chord), angleBetween(travel(end, reverse), chord)];
}

/** The η³ spline of docs/protocol.md, "Corridor geometry", addressed by arc length. */
export class Spline {
  readonly lengthM: number;
  readonly #poses: Pose[];
  readonly #arcsM = [0];

  constructor(start: Pose, end: Pose, reverse: boolean) {
    const controls = controlPoints(start, end, reverse);
    const points = Array.from({ length: STEPS + 1 }, (_, i) => bezier(controls, i / STEPS));
    let lengthM = 0;
    this.#poses = points.map((point, i) => {
      const before = points[i - 1];
      const after = points[i + 1];
      if (!before) return start;
      lengthM += distance(before, point);
      this.#arcsM.push(lengthM);
      if (!after) return end;
      const yaw = reverse ? bearing(after, before) : bearing(before, after);
      return { x: start.x + point.x, y: start.y + point.y, yaw };
    });
    this.lengthM = lengthM;
  }

  /** The vehicle's pose at a share of the length. */
  at(share: number): Pose {
    const arcM = share * this.lengthM;
    const index = this.#arcsM.findLastIndex((reached, i) => i === 0 || reached <= arcM);
    const [from, to] = this.#poses.slice(index, index + 2) as [Pose, Pose?];
    const [fromM = 0, toM = 0] = this.#arcsM.slice(index, index + 2);
    return to && toM > fromM ? mixPoses(from, to, (arcM - fromM) / (toM - fromM)) : from;
  }
}

/** Relative to the start, so that large coordinates cost no precision. */
function controlPoints(start: Pose, end: Pose, reverse: boolean): Point[] {
  const [alpha, beta] = chordAngles(start, end, reverse);
  // No valid segment reaches the cap. It keeps the preview of an invalid one on the screen.
  const phi = Math.min((alpha + beta) / 2, 2);
  const eta = distance(start, end) * (phi < 1e-9 ? 1 : phi / Math.sin(phi));
  const from = (pose: Pose, i: number) => ({
    x: pose.x - start.x + ((i * eta) / 7) * Math.cos(travel(pose, reverse)),
    y: pose.y - start.y + ((i * eta) / 7) * Math.sin(travel(pose, reverse)),
  });
  return [...[0, 1, 2, 3].map((i) => from(start, i)), ...[-3, -2, -1, 0].map((i) => from(end, i))];
}

function bezier(controls: Point[], u: number): Point {
  const sum = { x: 0, y: 0 };
  for (const [i, control] of controls.entries()) {
    const weight = (BINOMIALS[i] ?? 0) * u ** i * (1 - u) ** (7 - i);
    sum.x += weight * control.x;
    sum.y += weight * control.y;
  }
  return sum;
}
