import { mixPoints, type Point } from "../geometry/plane";
import type { HalfPlane } from "./projection";

/** The stretches of a line that lie inside a bound. */
function cut(line: readonly Point[], bound: HalfPlane): Point[][] {
  const stretches: Point[][] = [[]];
  let before: { point: Point; inside: number } | null = null;
  for (const point of line) {
    const inside = bound(point);
    if (before && before.inside >= 0 !== inside >= 0) {
      if (inside >= 0) stretches.push([]);
      const share = before.inside / (before.inside - inside);
      stretches.at(-1)?.push(mixPoints(before.point, point, share));
    }
    if (inside >= 0) stretches.at(-1)?.push(point);
    before = { point, inside };
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

/** The bounds that cut through some points, or null if one of them leaves all outside. */
function crossing(points: readonly Point[], bounds: HalfPlane[]): HalfPlane[] | null {
  const crossed: HalfPlane[] = [];
  for (const bound of bounds) {
    let inside = 0;
    for (const point of points) if (bound(point) >= 0) inside += 1;
    if (inside === 0) return null;
    if (inside < points.length) crossed.push(bound);
  }
  return crossed;
}

export function clipLine(line: readonly Point[], bounds: HalfPlane[]): (readonly Point[])[] {
  const crossed = crossing(line, bounds);
  return crossed?.reduce((lines, bound) => lines.flatMap((each) => cut(each, bound)), [line]) ?? [];
}

/** Sutherland and Hodgman's method. */
export function clipShape(outline: readonly Point[], bounds: HalfPlane[]): readonly Point[] {
  const crossed = crossing(outline, bounds);
  const trim = (points: readonly Point[], bound: HalfPlane) =>
    cut(points.concat(points.slice(0, 1)), bound).flat();
  return crossed?.reduce(trim, outline) ?? [];
}
