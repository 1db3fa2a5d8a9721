import type { Pose } from "../protocol";
import { bearing, clamp, distance, mix, mixPoints, type Point } from "./plane";

/** Each item with the one after it. */
export function pairs<T>(items: readonly T[]): [T, T][] {
  return items.slice(1).map((item, index) => [items[index] as T, item]);
}

/** The value at a share of the way along evenly spaced values. */
export function interpolate(values: readonly number[], share: number): number {
  const place = clamp(share, 0, 1) * (values.length - 1);
  const index = Math.floor(place);
  const before = values[index] ?? 0;
  return mix(before, values[index + 1] ?? before, place - index);
}

/** The nearest point of a line, facing along it. */
export function nearestOn(line: readonly Point[], point: Point): Pose | null {
  let nearest: Pose | null = null;
  for (const [a, b] of pairs(line)) {
    const squared = distance(a, b) ** 2;
    if (squared === 0) continue;
    const share = ((point.x - a.x) * (b.x - a.x) + (point.y - a.y) * (b.y - a.y)) / squared;
    const foot = mixPoints(a, b, clamp(share, 0, 1));
    if (!nearest || distance(foot, point) < distance(nearest, point)) {
      nearest = { ...foot, yaw: bearing(a, b) };
    }
  }
  return nearest;
}

function crossing([a, b]: [Point, Point], [c, d]: [Point, Point]): Point | null {
  const determinant = (b.x - a.x) * (d.y - c.y) - (b.y - a.y) * (d.x - c.x);
  if (Math.abs(determinant) < 1e-9) return null;
  const first = ((c.x - a.x) * (d.y - c.y) - (c.y - a.y) * (d.x - c.x)) / determinant;
  const second = ((c.x - a.x) * (b.y - a.y) - (c.y - a.y) * (b.x - a.x)) / determinant;
  return first >= 0 && first <= 1 && second >= 0 && second <= 1 ? mixPoints(a, b, first) : null;
}

/** Cuts out the loops that an offset curve makes on the inside of a tight bend. */
export function withoutLoops(line: readonly Point[]): Point[] {
  const edges = pairs(line);
  const kept = line.slice(0, 1);
  let resumeAt = 0;
  for (const [index, edge] of edges.entries()) {
    if (index < resumeAt) continue;
    resumeAt = edges.findLastIndex((other, later) => later > index + 1 && crossing(edge, other));
    const crossed = edges[resumeAt];
    kept.push((crossed && crossing(edge, crossed)) ?? edge[1]);
  }
  return kept;
}
