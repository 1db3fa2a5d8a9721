import { readFileSync } from "node:fs";
import { decode, encode } from "@msgpack/msgpack";
import { expect, test } from "vitest";
import { type Plan, unpackPoints } from ".";
import { readFrame } from "./reading";

interface Vector {
  title: string;
  frame: string;
  to_operator: boolean;
  message: object;
}

const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex, "hex"));
const { accepted, refused }: Record<string, Vector[]> = JSON.parse(
  readFileSync(new URL("../../../tests/vectors/frames.json", import.meta.url), "utf8"),
  (_, value) => (value?.hex === undefined ? value : bytes(value.hex)),
);
const frameOf = (title: string) =>
  bytes([...accepted, ...refused].find((vector) => vector.title === title).frame);

test.each(accepted.filter((vector) => vector.to_operator))("the page reads $title", (vector) => {
  expect(readFrame(bytes(vector.frame))).toMatchObject(vector.message);
});

test.each(accepted.filter(({ title }) => title.endsWith("in full")))(
  "the page's msgpack agrees on $title",
  ({ frame, message }) => {
    expect(decode(bytes(frame))).toEqual(message);
    expect(decode(encode(message))).toEqual(message);
  },
);

test("packed points are little-endian offsets", () => {
  const { path } = readFrame(frameOf("plan, in full")) as Plan;
  expect(unpackPoints(path).flatMap(({ x, y }) => [x, y])).toEqual([0, 0, 5, 1, 10, 0]);
});

test("a message of an unknown type is passed over, and a broken frame throws", () => {
  expect(readFrame(frameOf("an unknown type"))).toBeNull();
  expect(() => readFrame(frameOf("cut short"))).toThrow();
});
