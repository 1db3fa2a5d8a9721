import { expect, test, vi } from "vitest";
import { distance, type Point, radians, shifted } from "../geometry/plane";
import { CAR, pose } from "../testing/samples";
import { glide } from "./glide";
import { MapView } from "./mapView";
import { Pen } from "./pen";
import { type Projection, TopDown } from "./projection";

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

test("in perspective, the pen leaves out what is behind the camera", () => {
  const camera: Projection = {
    width: 800,
    height: 600,
    toScreen: ({ x, y }: Point) => (x > 0.5 ? { x: 400 - (300 * y) / x, y: 300 + 450 / x } : null),
    toGround: () => null,
  };
  const calls = ["beginPath", "moveTo", "lineTo", "save", "transform", "drawImage", "restore"];
  const context = Object.fromEntries(calls.map((name) => [name, vi.fn()]));
  const pen = new Pen(context as unknown as CanvasRenderingContext2D, camera);
  pen.line([pose(-5), pose(5), pose(10)], {});
  expect(context.moveTo.mock.calls).toEqual([[400, 390]]);
  expect(context.lineTo.mock.calls).toEqual([[400, 345]]);
  pen.image({ width: 64 } as HTMLCanvasElement, { x: -2, y: -4 }, 8);
  expect(context.drawImage).toHaveBeenCalledTimes(8);
});
