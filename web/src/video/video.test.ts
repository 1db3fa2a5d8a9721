import { expect, onTestFinished, test, vi } from "vitest";
import { distance, type Point } from "../geometry/plane";
import type { Camera, VideoFrame as EncodedFrame } from "../protocol";
import { throughCamera } from "../scene/cameraView";
import { pose } from "../testing/samples";
import { cameraFor } from "./cameraFeed";
import { codecName, H264Decoder } from "./decoders";

const camera = (id: string, yaw: number): Camera => ({
  ...{ id, label: id, width: 400, height: 200, fx: 200, fy: 200, cx: 200, cy: 100 },
  ...{ ahead_m: 2, left_m: 1, up_m: 1, yaw, pitch: 0, roll: 0 },
});

test("the gear picks the camera, whatever their order", () => {
  const cameras = [camera("left", 1.5), camera("rear", -3), camera("front", 0.1)];
  expect([false, true].map((gear) => cameraFor(cameras, gear)?.id)).toEqual(["front", "rear"]);
});

test("overlays follow the picture into a pane of another shape", () => {
  const { box, projection } = throughCamera(
    1000,
    400,
    camera("front", 0),
    pose(10, 20, Math.PI / 2),
  );
  expect(box).toEqual([100, 0, 800, 400]);
  // Four metres ahead of the lens, and one to its right.
  expect(distance(projection.toScreen({ x: 10, y: 26 }) as Point, { x: 600, y: 300 })).toBeCloseTo(
    0,
  );
});

test("the decoder's name comes from the stream", () => {
  const delimiter = [0, 0, 0, 1, 0x09, 0x10];
  expect(codecName(Uint8Array.from([...delimiter, 0, 0, 1, 0x67, 0x64, 0, 0x1f]))).toBe(
    "avc1.64001f",
  );
  expect(codecName(Uint8Array.from(delimiter))).toBeNull();
});

/** A decoder that has been fed frames 0 to 11, and puts out only what the test tells it to. */
function stalledDecoder() {
  let output = (_image: object) => {};
  class Stalled {
    constructor(callbacks: { output: typeof output }) {
      output = callbacks.output;
    }
    configure() {}
    decode() {}
  }
  vi.stubGlobal("VideoDecoder", Stalled).stubGlobal("EncodedVideoChunk", Object);
  vi.stubGlobal("ImageData", class {});
  onTestFinished(() => void vi.unstubAllGlobals());
  const shown: number[] = [];
  const decoder = new H264Decoder((_image, _size, { stamp }) => shown.push(stamp), vi.fn());
  for (const stamp of Array(12).keys()) {
    decoder.decode({ stamp, key: stamp === 0, data: new Uint8Array() } as EncodedFrame);
  }
  return { decoder, shown, output };
}

test("a page that has fallen behind shows few of the waiting frames, and the newest", async () => {
  const { shown, output } = stalledDecoder();
  const close = vi.fn();
  for (const timestamp of Array(12).keys()) output({ timestamp, close });
  expect(shown).toEqual([0, 4, 8, 10, 11]);
  await vi.waitFor(() => expect(close).toHaveBeenCalledTimes(12));
});

test("a frame that is converted late is shown neither after a newer one nor after the end", async () => {
  const { decoder, shown, output } = stalledDecoder();
  const close = vi.fn();
  const size = { displayWidth: 2, displayHeight: 2, visibleRect: { width: 2, height: 2 } };
  const slow = { ...size, format: "I420", close, copyTo: async () => [0] };
  output({ ...slow, timestamp: 4 });
  output({ timestamp: 8, close });
  await vi.waitFor(() => expect(close).toHaveBeenCalledTimes(2));
  output({ ...slow, timestamp: 11 });
  decoder.close();
  await vi.waitFor(() => expect(close).toHaveBeenCalledTimes(3));
  expect(shown).toEqual([8]);
});
