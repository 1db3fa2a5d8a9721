import { describe, expect, test } from "vitest";
import vectors from "../../../tests/vectors/corridor.json";
import { angleBetween, distance, radians } from "../geometry/plane";
import { nearestOn } from "../geometry/polyline";
import type { Pose } from "../protocol";
import { CAR, corridorThrough, pose } from "../testing/samples";
import { sensibleYaw } from "./aim";
import { append, dropPassed, moveBoundary, setWidth, sharesSegment, usualWidthM } from "./edits";
import { handlesOf } from "./handles";
import { outlinesOf } from "./outline";
import { corridorFault } from "./rules";

test.each(vectors.cases)("the centre line matches the vectors: $title", (sample) => {
  for (const [index, { spline }] of outlinesOf(sample.corridor, CAR).entries()) {
    const expected = sample.centre_lines[index];
    expect(spline.lengthM).toBeCloseTo(expected.length_m, 3);
    for (const [i, [x, y, yaw]] of expected.poses.entries()) {
      const actual = spline.at(vectors.shares[i]);
      expect(distance(actual, { x, y })).toBeLessThan(0.001);
      expect(angleBetween(actual.yaw, yaw)).toBeLessThan(0.001);
    }
  }
});

test.each<[Pose, boolean, number, RegExp | null]>([
  [pose(0.71), false, 10, null],
  [pose(0.69), false, 10, /Too close/],
  [pose(0), false, 10, /Too close/],
  [pose(200), false, 10, null],
  [pose(201), false, 10, /Too far/],
  [pose(20, 0, radians(99)), false, 10, null],
  [pose(20, 0, radians(101)), false, 10, /Too sharp/],
  [pose(-1.7, 10, radians(170)), false, 10, null],
  [pose(-1.9, 10, radians(170)), false, 10, /behind/],
  [pose(-10), true, 10, null],
  [pose(10), true, 10, /ahead/],
  [pose(-10, 0, Math.PI), true, 10, /nose/],
  [pose(20), false, 2.53, null],
  [pose(20), false, 2.52, /Too narrow/],
])("a segment to %o, reverse %s, %d m wide: %s", (end, reverse, widthM, fault) => {
  const found = corridorFault(append(corridorThrough(), end, reverse, widthM, CAR), CAR);
  expect(found).toEqual(fault && expect.stringMatching(fault));
});

test("a corridor holds 64 segments", () => {
  const withSegments = (length: number) =>
    corridorThrough(...Array.from({ length }, (_, i) => 5 * (i + 1)));
  expect(corridorFault(withSegments(64), CAR)).toBeNull();
  expect(corridorFault(withSegments(65), CAR)).toMatch(/64 segments/);
});

describe("the outline", () => {
  test("runs out past each leg's ends by the body and half its width", () => {
    const ends = outlinesOf(corridorThrough(20, 40, 30), CAR).map(({ left }) =>
      [left[0].x, left.at(-1).x, left[0].y].map((metres) => Number(metres.toFixed(3))),
    );
    expect(ends).toEqual([
      [-1.9, 20, 5],
      [20, 44.731, 5],
      [44.731, 28.1, 5],
    ]);
  });

  test("has no loop on the inside of a tight bend", () => {
    const bend = append(corridorThrough(), pose(10, 10, Math.PI / 2), false, 16, CAR);
    const [{ left, centre }] = outlinesOf(bend, CAR);
    for (const point of left)
      expect(distance(point, nearestOn(centre, point))).toBeGreaterThan(7.9);
  });
});

describe("edits", () => {
  test("boundary points lie about 1.5 wheelbases apart, within the protocol's limit", () => {
    const counts = corridorThrough(1, 22, 220).segments.map(({ left_m }) => left_m.length);
    expect(counts).toEqual([2, 6, 33]);
  });

  test("a shared boundary point has one handle, which moves it in both segments", () => {
    const shared = handlesOf(corridorThrough(20, 40), CAR).filter(
      ({ at }) => distance(at, { x: 20, y: -5 }) < 0.01,
    );
    expect(shared).toHaveLength(1);
    const [first, second] = shared[0].draggedTo({ x: 23, y: -2 }).segments;
    expect([first.right_m.at(-1), second.right_m[0], second.right_m[1]]).toEqual([2, 2, 5]);
  });

  test("a new segment starts as wide as the last one ends", () => {
    const pinched = moveBoundary(corridorThrough(21), 0, "left_m", 5, 2);
    expect(append(pinched, pose(30), false, 10, CAR).segments[1].left_m).toEqual([2, 5, 5]);
  });

  test("a change of width keeps what was shaped by hand", () => {
    const wider = setWidth(moveBoundary(corridorThrough(21), 0, "left_m", 2, 2), 15);
    expect(wider.segments[0].left_m).toEqual([7.5, 7.5, 3, 7.5, 7.5, 7.5]);
    expect(usualWidthM(wider)).toBe(15);
  });

  test("passed segments are dropped but for two, and the rest stay the same", () => {
    const whole = corridorThrough(10, 20, 30, 40, 50, 60);
    const trimmed = dropPassed(whole, 4);
    expect(trimmed).toMatchObject({ dropped: 2, start: pose(20) });
    expect(trimmed.segments.map((_, i) => sharesSegment(trimmed, i, whole))).toEqual(
      Array(4).fill(true),
    );
    expect(dropPassed(trimmed, 4)).toBe(trimmed);
  });
});

test("a click faces along a nearby route, and otherwise along an arc", () => {
  const route = [pose(-20), pose(100)];
  expect(sensibleYaw(pose(0), { x: 20, y: 3 }, false, route, CAR)).toBe(0);
  expect(sensibleYaw(pose(0), { x: -10, y: 1 }, true, route, CAR)).toBe(0);
  expect(sensibleYaw(pose(0), { x: 20, y: 20 }, false, route, CAR)).toBeCloseTo(Math.PI / 2);
  expect(sensibleYaw(pose(0), { x: -9, y: 9 }, true, [], CAR)).toBeCloseTo(-Math.PI / 2);
});
