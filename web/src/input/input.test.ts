import { expect, test } from "vitest";
import { type Binding, Calibrations, type Device } from "./bindings";
import { Keys } from "./keys";
import { clash, Learner, restOf } from "./learner";
import { Pad } from "./pad";

const wheel = (...axes: number[]): Device => ({
  id: "w",
  index: 0,
  mapping: "",
  axes,
  buttons: [],
});
const PEDAL: Binding = { kind: "axis", index: 0, rest: 1, full: -1 };
const hat = (full: number): Binding => ({ kind: "axis", index: 0, rest: 9 / 7, full });

test("a pedal that reports 0 until it is touched gives no throttle before it has rested", () => {
  const pad = new Pad({ throttle: PEDAL });
  const throttles = [0, -1, 1, -1, Number.NaN].map((raw) => pad.read(wheel(raw)).controls.throttle);
  expect(throttles).toEqual([0, 0, 0, 1, 0]);
});

test("a hat switch presses only the direction that it points in", () => {
  const pad = new Pad({ previous: hat(-1), next: hat(1 / 7) });
  const presses = [0, 9 / 7, -1, -1, 1 / 7, 5 / 7].map((raw) => pad.read(wheel(raw)).presses);
  expect(presses).toEqual([[], [], ["previous"], [], ["next"], []]);
  expect([clash(hat(-1), hat(1 / 7)), clash(PEDAL, { ...PEDAL, full: 0 })]).toEqual([false, true]);
});

test("a pedal whose rest was taken before it had moved is never learnt backwards", () => {
  const learner = new Learner(restOf(wheel(0)));
  const stroke = [1, 0.5, 0, -1, -1, -1, -1, 0, 1, 1, 1, 1];
  expect(stroke.filter((raw, i) => learner.watch(wheel(raw), i / 10))).toEqual([]);
});

test.each([
  ["{", null],
  ["null", null],
  [JSON.stringify({ version: 2, bindings: { brake: PEDAL } }), null],
  [JSON.stringify({ version: 1, bindings: { brake: null, throttle: PEDAL } }), null],
  [JSON.stringify({ version: 1, bindings: { brake: { ...PEDAL, full: 1 } } }), null],
  [JSON.stringify({ version: 1, bindings: { brake: PEDAL, clutch: 3 } }), { brake: PEDAL }],
])("the stored calibration %s", (stored, expected) => {
  const shelf = { getItem: () => stored, setItem() {}, removeItem() {} };
  expect(new Calibrations(() => shelf).get("w")).toEqual(expected);
});

test("where storage is blocked, a calibration lasts for the visit", () => {
  const calibrations = new Calibrations(() => {
    throw new Error("blocked");
  });
  expect(calibrations.set("w", { brake: PEDAL })).toBe(false);
  expect(calibrations.get("w")).toEqual({ brake: PEDAL });
});

test("the keyboard's throttle stays while Shift is held, and starts from nothing each time", () => {
  const keys = new Keys();
  for (const code of ["ShiftLeft", "KeyW"]) keys.press({ code, repeat: false });
  const { throttle } = keys.read(1);
  keys.release("KeyW");
  expect([throttle > 0, keys.read(1).throttle]).toEqual([true, throttle]);
  keys.clear();
  keys.press({ code: "ShiftLeft", repeat: true });
  expect(keys.read(1)).toMatchObject({ hold: false, throttle: 0 });
});
