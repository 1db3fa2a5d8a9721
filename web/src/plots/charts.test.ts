import { expect, test } from "vitest";
import { Picture } from "../station/picture";
import { hello, state } from "../testing/samples";
import { CHARTS, chartData } from "./charts";

/** Deliberately misaligned, as msgpack's byte arrays are. */
function packed(...values: number[]): Uint8Array {
  return Uint8Array.of(0, ...new Uint8Array(Float32Array.from(values).buffer)).subarray(1);
}

test("the past is measured and the future planned, each with its bounds", () => {
  const picture = new Picture(hello());
  const trajectory = {
    step_s: 1,
    gap_m: packed(20, 18, 16),
    comfort_gap_m: packed(6, 5, 4),
    safe_gap_m: packed(3, 2, 1),
  };
  picture.take(state(50));
  picture.take(state(99));
  picture.take({ type: "plan", stamp: 99.5, trajectory });
  picture.take(state(100));
  expect(chartData(CHARTS[2], picture)).toEqual([
    [-1, 0, 0.5, 1.5],
    [null, 3, 2, 1],
    [null, 6, 5, 4],
    [null, null, 18, 16],
    [null, 20, null, null],
  ]);
});
