import type { Engage, OperatorFrames, Points } from "./generated";

export * from "./generated";

export type FromOperator = OperatorFrames["sent"];
export type ToOperator = OperatorFrames["received"];
export type Mode = Engage["mode"];
export type Intent = Extract<FromOperator, { id: string }>;

type WithoutEnvelope<T> = T extends unknown
  ? Omit<T, "id" | "vehicle" | "epoch" | "view_stamp">
  : never;
/** What an intent asks for, before it is addressed and stamped. */
export type Request = WithoutEnvelope<Intent>;

/** A command that gets no answer, as the next one replaces it. */
type StreamCommand = Exclude<Extract<FromOperator, { view_stamp: number }>, Intent>;
export type StreamRequest = WithoutEnvelope<StreamCommand>;

export type MessageOf<T extends ToOperator["type"]> = Extract<ToOperator, { type: T }>;

/** A DataView, because msgpack's byte arrays are not aligned for a Float32Array. */
export function unpackFloats(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return Array.from({ length: bytes.byteLength >> 2 }, (_, i) => view.getFloat32(4 * i, true));
}

const unpacked = new WeakMap<Points, { x: number; y: number }[]>();

/** Remembered for as long as the message lives, as layers ask on every frame. */
export function unpackPoints(points: Points | null | undefined): { x: number; y: number }[] {
  if (!points) return [];
  let line = unpacked.get(points);
  if (!line) {
    const offsets = unpackFloats(points.offsets);
    line = Array.from({ length: offsets.length >> 1 }, (_, i) => ({
      x: points.x + (offsets[2 * i] ?? 0),
      y: points.y + (offsets[2 * i + 1] ?? 0),
    }));
    unpacked.set(points, line);
  }
  return line;
}
