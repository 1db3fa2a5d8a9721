import { expect, test } from "vitest";
import { AT_REST } from "../input/reading";
import type { RoadUser } from "../protocol";
import { CAR, pose, state } from "../testing/samples";
import { sweep } from "./freeCorridor";
import { driveRequest } from "./pedals";
import { type Motion, predictRoadUser, predictVehicle, type SentCommand } from "./prediction";

const CRUISING: Motion = { pose: pose(0), speed_mps: 5, accel_mps2: 0, steer_rad: 0 };
const command = (atS: number, changes: Partial<SentCommand> = {}): SentCommand => ({
  ...driveRequest({ ...AT_REST, hold: true, reverse: false }, state(0), CAR),
  speed_mps: 5,
  atS,
  ...changes,
});
const predict = (from: Motion, sent: SentCommand[], allowed = 50) =>
  predictVehicle(
    from,
    { horizonS: 1, nowS: 10, sent, fullLockRad: 0.3, allowedMps: () => allowed },
    CAR,
  );

test("steady steering follows the bicycle's circle, at UTM coordinates", () => {
  const from = { ...CRUISING, pose: pose(691_000, 5_334_000), steer_rad: 0.3 };
  const { x, y } = predict(from, [command(8, { steering: 1 })]).pose;
  const radius = CAR.wheelbase_m / Math.tan(0.3);
  expect(x - 691_000).toBeCloseTo(radius * Math.sin(5 / radius), 3);
  expect(y - 5_334_000).toBeCloseTo(radius * (1 - Math.cos(5 / radius)), 3);
});

test("a command under way acts from when it will arrive", () => {
  const steerAfter = (atS: number) =>
    predict(CRUISING, [command(8), command(atS, { steering: 1 })]).steer_rad;
  expect(steerAfter(10)).toBe(0);
  expect(steerAfter(9.79)).toBeCloseTo(0.2 * CAR.max_steer_rate_rad_s, 2);
});

test("braking ends at rest, and a vehicle that holds back is not predicted to set off", () => {
  const braked = predict({ ...CRUISING, speed_mps: 0.5 }, [command(8, { hold: false })]);
  expect(braked.speed_mps).toBe(0);
  expect(braked.pose.x).toBeGreaterThan(0);
  const standing = { ...CRUISING, speed_mps: 0 };
  expect(predict(standing, [command(8)], 0).pose).toEqual(pose(0));
  expect(predict(standing, [command(8, { reverse: true })]).pose.x).toBeLessThan(0);
});

test("a road user follows its predicted path, or goes straight on without one", () => {
  const offsets = new Uint8Array(new Float32Array([0, 0, 2, 0, 2, 2]).buffer);
  const user = { pose: pose(5), speed_mps: 4, width_m: 2, predictions: [] } as RoadUser;
  expect(predictRoadUser(user, 0.75, 0.5)).toEqual([pose(8)]);
  user.predictions = [{ x: 5, y: 0, offsets }];
  expect(predictRoadUser(user, 0.75, 0.5)).toEqual([pose(7, 1, Math.PI / 2)]);
});

test("the free corridor ends at the leading bumper", () => {
  expect(sweep([pose(0), pose(5), pose(10)], false, CAR)?.bumper.x).toBeCloseTo(13.76);
  expect(sweep([pose(0), pose(-1), pose(-2)], true, CAR)?.bumper.x).toBeCloseTo(-2.929);
});

test("the brake overrides the throttle, and reverse has its own top speed", () => {
  const ask = (changes: object) =>
    driveRequest(
      { ...AT_REST, hold: true, throttle: 1, reverse: false, ...changes },
      state(0),
      CAR,
    );
  expect([ask({}).speed_mps, ask({ reverse: true }).speed_mps]).toEqual([4, 2]);
  expect(ask({ brake: 1 })).toMatchObject({ speed_mps: 0, accel_mps2: CAR.max_decel_mps2 });
});
