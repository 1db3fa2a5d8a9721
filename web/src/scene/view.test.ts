import { expect, test, vi } from "vitest";
import { distance, type Point, radians, shifted } from "../geometry/plane";
import { CAR, pose } from "../testing/samples";
import { glide } from "./glide";
import { MapView } from "./mapView";
import { Pen } from "./pen";
import { Perspective } from "./perspective";
import { TopDown } from "./projection";

test("a centimetre survives at UTM coordinates", () => {
  const centre = { x: 691_000.25, y: 5_334_000.75 };
  const view = new TopDown(1000, 600, centre, 100);
  const north = { ...centre, y: centre.y + 0.01 };
  expect(view.toScreen(centre).y - view.toScreen(north).y).toBeCloseTo(1, 4);
  expect(distance(view.toGround(view.toScreen(north)), north)).toBeLessThan(1e-6);
});

test.each([0, 30, 45, 60, 90, 180, 235, 270])("following at %d° shows 45 m ahead", (degrees) => {
  const view = new MapView();
  const vehicle = pose(300, -40, radians(degrees));
  view.advance(1120, 630, vehicle, CAR, 0);
  for (const aheadM of [-5, 45]) {
    const { x, y } = view.projection.toScreen(shifted(vehicle, aheadM));
    expect(Math.min(x, y, 1120 - x, 630 - y)).toBeGreaterThan(0);
  }
});

test("following keeps the vehicle out from under a toolbar, and stays put when that goes", () => {
  const view = new MapView();
  const vehicle = pose(0, 0, radians(90));
  const tailPx = () => {
    view.advance(1050, 610, vehicle, CAR, 10);
    return view.projection.toScreen(shifted(vehicle, -CAR.rear_overhang_m)).y;
  };
  expect(tailPx()).toBeGreaterThan(480);
  view.covered = [{ left: 160, right: 890, top: 430, bottom: 600 }];
  const raised = tailPx();
  expect(raised).toBeLessThan(430);
  expect(raised).toBeGreaterThan(380);
  view.covered = [];
  expect(tailPx()).toBe(raised);
});

test("the map closes in and centres near a spot, and not far from it", () => {
  const lookAt = (spot: Point | null) => {
    const view = new MapView();
    view.closeUpAt = spot;
    view.advance(1000, 600, pose(0), CAR, 0);
    return { x: view.projection.toScreen(pose(0)).x, scale: view.projection.pixelsPerMetre };
  };
  expect(lookAt(pose(30))).toEqual(lookAt(null));
  expect(lookAt(pose(3, -7)).x).toBe(500);
  expect(lookAt(pose(3, -7)).scale).toBeGreaterThan(1.5 * lookAt(null).scale);
});

test("a panned view stays behind, and zooms about the pointer", () => {
  const view = new MapView();
  const pointer = { x: 200, y: 100 };
  view.advance(1000, 600, pose(0), CAR, 0);
  view.pan(50, 0);
  view.advance(1000, 600, pose(0), CAR, 0.1);
  const under = view.projection.toGround(pointer);
  view.zoom(2, pointer);
  view.advance(1000, 600, pose(30), CAR, 0.1);
  expect(distance(view.projection.toScreen(under), pointer)).toBeLessThan(1);
});

test("gliding crosses ±π the short way, stands when stale, and jumps over a gap", () => {
  const west = { pose: pose(0, 0, -3.13), speed_mps: 0 };
  expect(Math.abs(glide(pose(0, 0, 3.13), west, 0, 0.016, 2.8).yaw)).toBeGreaterThan(3.13);
  const moving = { pose: pose(20), speed_mps: 4 };
  expect(glide(pose(20), moving, 30, 1, 2.8).x).toBeLessThan(21);
  expect(glide(pose(0), moving, 0, 0.016, 2.8)).toEqual(pose(20));
});

const LEVEL = { x: 0, y: 0, yaw: 0, upM: 1.5, pitch: 0, roll: 0 };
const LENS = { fx: 300, fy: 300, cx: 400, cy: 300 };

test("a pinhole projects by similar triangles, and undoes it at any attitude", () => {
  expect(new Perspective(800, 600, LEVEL, LENS).toScreen({ x: 5, y: 2 })).toEqual({
    x: 280,
    y: 390,
  });
  // Rolled clockwise by a quarter turn, the ground lies to the right.
  const rolled = new Perspective(800, 600, { ...LEVEL, roll: Math.PI / 2 }, LENS);
  expect(distance(rolled.toScreen(pose(5)) as Point, { x: 490, y: 300 })).toBeLessThan(1e-9);
  const eye = { x: 691_000, y: 5_334_000, yaw: 2, upM: 2, pitch: 0.3, roll: -0.2 };
  const view = new Perspective(800, 600, eye, LENS);
  const point = shifted(eye, 12, -3);
  expect(distance(view.toGround(view.toScreen(point) as Point) as Point, point)).toBeLessThan(1e-6);
  expect(view.toGround({ x: 400, y: 0 })).toBeNull();
});

test("in perspective, what starts behind the camera is drawn from the screen's edge", () => {
  const calls = ["beginPath", "moveTo", "lineTo", "closePath"];
  const context = Object.fromEntries(calls.map((name) => [name, vi.fn()]));
  const view = new Perspective(800, 600, LEVEL, LENS);
  const pen = new Pen(context as unknown as CanvasRenderingContext2D, view);
  pen.line([pose(-5), pose(10)], {});
  expect(context.moveTo.mock.calls).toEqual([[400, expect.closeTo(630)]]);
  expect(context.lineTo.mock.calls).toEqual([[400, 345]]);
  context.lineTo.mockClear();
  pen.shape([pose(-5, 1), pose(10, 1), pose(10, -1), pose(-5, -1)], {});
  expect(context.lineTo.mock.calls).toEqual([
    [370, 345],
    [430, 345],
    [expect.closeTo(620), expect.closeTo(630)],
  ]);
  expect(context.moveTo).toHaveBeenLastCalledWith(expect.closeTo(180), expect.closeTo(630));
});
