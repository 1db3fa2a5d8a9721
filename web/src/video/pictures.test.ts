import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Converter } from "./pictures";

class Pixels {
  data = [0];
  constructor(
    readonly width: number,
    readonly height: number,
  ) {}
}

const frame = (copyTo: (data: number[]) => Promise<unknown[]>, differences = {}) =>
  ({
    ...{ format: "I420", displayWidth: 4, displayHeight: 2, visibleRect: { width: 4, height: 2 } },
    ...{ copyTo, ...differences },
  }) as unknown as VideoFrame;

const filling = (value: number) => async (data: number[]) => [data.fill(value)];

beforeEach(() => void vi.stubGlobal("ImageData", Pixels));
afterEach(() => vi.unstubAllGlobals());

test("conversions that overlap keep their own pixels", async () => {
  const [converter, seen] = [new Converter(), [] as number[]];
  const convert = (value: number) =>
    converter.convert(frame(filling(value)), (image) => seen.push((image as ImageData).data[0]));
  await convert(1);
  await Promise.all([convert(2), convert(3)]);
  expect(seen).toEqual([1, 2, 3]);
});

test.each([
  ["is the hardware's", frame(filling(1), { format: "NV12" })],
  ["is to be stretched", frame(filling(1), { displayWidth: 6 })],
  ["comes back in three planes", frame(async () => [0, 1, 2])],
  ["is refused", frame(() => Promise.reject(new Error("NotSupportedError")))],
])("a frame that %s is drawn as it is", async (_, image) => {
  const use = vi.fn();
  await new Converter().convert(image, use);
  expect(use.mock.calls).toEqual([[image]]);
});
