import { effect } from "@preact/signals";
import { expect, test } from "vitest";
import type { Corridor, Reason, Request } from "../protocol";
import { corridorThrough } from "../testing/samples";
import { CorridorEditor } from "./editor";
import { setWidth } from "./edits";

const [ONE, TWO] = [corridorThrough(20), corridorThrough(20, 40)];
const REFUSAL = { code: "too_old", text: "The view was too old." };

function setUp(reported: Corridor | null = null) {
  const sent: Request[] = [];
  const waiting: ((refusal: Reason | null) => void)[] = [];
  const editor = new CorridorEditor((request) => {
    sent.push(request);
    return new Promise((resolve) => waiting.push(resolve));
  });
  editor.report(reported);
  /** The number of segments on the screen, each time that it changed. */
  const seen: number[] = [];
  effect(() => {
    const count = editor.shown.value?.segments.length ?? 0;
    if (seen.at(-1) !== count) seen.push(count);
  });
  const answer = async (refusal: Reason | null = null) => {
    waiting.shift()?.(refusal);
    await new Promise((resolve) => setImmediate(resolve));
  };
  return { editor, sent, seen, answer };
}

test.each([
  "answer answer one two",
  "answer one answer two",
  "one answer two answer",
  "two answer answer",
  "answer answer two",
])("two quick edits never flicker: %s", async (order) => {
  const { editor, seen, answer } = setUp();
  void editor.edit(ONE);
  void editor.edit(TWO);
  expect(editor.pending.value).toBe(true);
  for (const event of order.split(" ")) {
    if (event === "answer") await answer();
    else editor.report(structuredClone(event === "one" ? ONE : TWO));
  }
  expect(seen).toEqual([0, 1, 2]);
  expect(editor.pending.value).toBe(false);
  expect(editor.inForce.value).toEqual(TWO);
});

test("a refused edit is reverted, and is not there to be undone", async () => {
  const { editor, sent, seen, answer } = setUp(ONE);
  void editor.edit(TWO);
  await answer(REFUSAL);
  expect(seen).toEqual([1, 2, 1]);
  void editor.undo();
  expect(sent.at(-1)).toEqual({ type: "cancel" });
});

test("the vehicle has the last word", async () => {
  const { editor, answer } = setUp(ONE);
  void editor.edit(TWO);
  await answer();
  editor.report(null);
  expect(editor.shown.value).toBeNull();
});

test("undo takes back edits one by one, then cancels", () => {
  const { editor, sent } = setUp();
  for (const corridor of [ONE, TWO, setWidth(TWO, 6)]) void editor.edit(corridor);
  for (let i = 0; i < 4; i++) void editor.undo();
  expect(sent.slice(3).map((request) => request.corridor ?? request.type)).toEqual([
    TWO,
    ONE,
    "cancel",
  ]);
});

test("after a reload, undo takes off the last segment", () => {
  const { editor } = setUp(TWO);
  void editor.undo();
  expect(editor.shown.value).toEqual(ONE);
});

test("undoing the segment that is being driven cancels", () => {
  const { editor, sent } = setUp(TWO);
  editor.reportProgress(1);
  void editor.undo();
  expect(sent).toEqual([{ type: "cancel" }]);
});

test("passed segments are dropped from the corridor in force, but not from a new one", () => {
  const long = corridorThrough(10, 20, 30, 40, 50, 60);
  const { editor, sent } = setUp(long);
  editor.reportProgress(5);
  void editor.edit(long);
  void editor.edit({ ...long, id: "next" });
  expect(sent.map((request) => request.corridor.dropped)).toEqual([3, 0]);
});
