import { signal } from "@preact/signals";
import { describe, expect, test, vi } from "vitest";
import { distance } from "../geometry/plane";
import { AT_REST, type Reading } from "../input/reading";
import type { VirtualState } from "../protocol";
import { ChaseView } from "../scene/chaseView";
import { Bench } from "../testing/bench";
import { CAR, pose, state } from "../testing/samples";
import { type Bicycle, stepped } from "./bicycle";
import { Demonstrator } from "./demonstrator";
import { framing } from "./framing";
import { runUp } from "./runUp";
import { wishToward } from "./wishes";

const LIMITS = { top_speed_mps: 4, max_steer_rad: 0.5, leash_m: 24, headway_s: 2.8 };
const STANDING: Bicycle = { pose: pose(0), speedMps: 0, steerRad: 0, reverse: false };

function rig(speed_mps = 0) {
  const bench = new Bench().greet("us");
  const reading = signal<Reading>({ ...AT_REST, reverse: false });
  const press = (changes: Partial<Reading>) => {
    reading.value = { ...reading.value, ...changes };
  };
  const tell = (changes: Partial<VirtualState> = {}) => {
    const nothing = { trail: null, following: null, ended: null };
    bench.tell({ type: "virtual_state", stamp: 10, ...LIMITS, ...nothing, ...changes });
  };
  const demonstrator = new Demonstrator({
    station: bench.station,
    profile: CAR,
    helm: { engaged: signal(true), engageOnFirstUse: vi.fn() },
    input: { reading, clear: () => press(AT_REST) },
  });
  bench.show(11, { speed_mps });
  tell();
  demonstrator.start();
  const last = () => {
    const message = bench.sent("virtual_trail").at(-1);
    if (!message) throw new Error("No trail has been sent");
    return message;
  };
  return { bench, demonstrator, press, tell, last };
}

describe("the virtual vehicle", () => {
  test("drives the circle that its steering gives", () => {
    const radius = CAR.wheelbase_m / Math.tan(0.4);
    let bicycle = { ...STANDING, steerRad: 0.4 };
    for (let step = 0; step < 400; step++) {
      bicycle = stepped(bicycle, { speedMps: 3, steerRad: 0.4, reverse: false }, CAR, 0.02);
      expect(distance(bicycle.pose, { x: 0, y: radius })).toBeCloseTo(radius, 6);
    }
    expect(bicycle.speedMps).toBeCloseTo(3);
  });

  test.each([false, true])("stops with its bumper at the pointer (reverse: %s)", (reverse) => {
    const target = { x: reverse ? -20 : 20, y: 6 };
    let bicycle = STANDING;
    for (let step = 0; step < 1500; step++) {
      bicycle = stepped(bicycle, wishToward(target, reverse, bicycle, LIMITS, CAR), CAR, 0.02);
    }
    expect(bicycle.speedMps).toBe(0);
    expect(Math.abs(distance(bicycle.pose, target) - (reverse ? 0.929 : 3.76))).toBeLessThan(0.3);
  });

  test("brakes, and does not swerve, when the pointer is drawn back behind it", () => {
    const wish = wishToward({ x: -8, y: 1 }, false, { ...STANDING, speedMps: 3 }, LIMITS, CAR);
    expect(wish).toMatchObject({ speedMps: 0, steerRad: 0 });
  });

  test("starts one headway along the plan of a moving vehicle", () => {
    const bend = Array.from({ length: 80 }, (_, i) => ({
      x: 20 * Math.sin((i - 4) / 50),
      y: 20 - 20 * Math.cos((i - 4) / 50),
    }));
    const start = runUp(state(1, { speed_mps: 4 }), bend, 2.5, CAR).at(-1) as Bicycle;
    expect(distance(start.pose, { x: 0, y: 20 })).toBeCloseTo(20, 1);
    expect(start.pose.yaw).toBeCloseTo(10 / 20, 1);
    expect(start.steerRad).toBeCloseTo(Math.atan(2.8 / 20), 1);
  });

  test.each([pose(0), pose(24), pose(0, 12, Math.PI), pose(14, 12, Math.PI / 2), pose(-12)])(
    "at %o shares the chase view with the real one",
    (virtual) => {
      const followed = framing(virtual, pose(0), virtual.x < 0, CAR);
      const view = new ChaseView().advance(1100, 700, followed, CAR, 0.02);
      for (const at of [virtual, pose(0)].map((each) => view.toScreen(each))) {
        expect(Math.abs((at?.x ?? 0) - 550)).toBeLessThan(540);
        expect(Math.abs((at?.y ?? 0) - 300)).toBeLessThan(290);
      }
    },
  );
});

describe("the trail", () => {
  test("is not sent until the operator drives", async () => {
    const { bench, press } = rig(3);
    press({ hold: true });
    await bench.wait(500);
    expect(bench.sent("virtual_trail")).toEqual([]);
  });

  test("repeats every mark until it is confirmed, and ends at the leash", async () => {
    const { bench, demonstrator, press, tell, last } = rig();
    press({ hold: true, throttle: 1 });
    await bench.wait(2000);
    const { trail, marks, first } = last();
    expect([first, marks[0]?.x]).toEqual([0, 0]);

    const following = { received: 3, followed_m: 0.5, spacing_m: 0, head: pose(1) };
    tell({ trail, following: { ...following, course: "trail" } });
    await bench.wait(12_000);
    expect([last().first, last().marks[0]]).toEqual([3, marks[3]]);
    expect(last().head.x).toBeCloseTo(24.5, 0);
    expect(demonstrator.readout.value).toMatchObject({ taut: true, speedMps: 0 });
  });

  test("keeps the speed that it took over while the throttle catches up", async () => {
    const { bench, press, last } = rig(3);
    press({ hold: true, throttle: 0.05 });
    await bench.wait(500);
    expect(last().speed_mps).toBeCloseTo(3);
    press({ hold: false });
    await bench.wait(1500);
    expect(last().speed_mps).toBe(0);
  });

  test("that the vehicle ends takes the virtual one back, until a new press", async () => {
    const { bench, demonstrator, press, tell, last } = rig();
    press({ hold: true, throttle: 1 });
    await bench.wait(2000);
    const before = last();
    tell({ trail: before.trail, ended: { code: "trail_broken", text: "Broken." } });
    await bench.wait(500);
    expect(last()).toBe(before);
    expect(demonstrator.shown?.bicycle.pose).toEqual(pose(0));
    press({ hold: true, throttle: 1 });
    await bench.wait(200);
    expect(last().trail).not.toBe(before.trail);
  });
});
