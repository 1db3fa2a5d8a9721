import { expect, test } from "vitest";
import { corridorFrom } from "../corridor/handOver";
import { outlinesOf } from "../corridor/outline";
import { Helm } from "../modes/helm";
import type { Points, Suggestion } from "../protocol";
import { TopDown } from "../scene/projection";
import { Bench } from "../testing/bench";
import { hello } from "../testing/samples";
import { Choosing } from "./choosing";
import { ChoosingTool } from "./tool";
import { asCorridor, wayOf } from "./ways";

const { profile } = hello();

/** 25 m of a circle that leaves the origin eastward. */
function arc(curvature: number): Points {
  const offsets = Array.from({ length: 21 }, (_, i) => 1.25 * i * curvature).flatMap((angle) => [
    Math.sin(angle) / curvature,
    (1 - Math.cos(angle)) / curvature,
  ]);
  return { x: 0, y: 0, offsets: new Uint8Array(new Float32Array(offsets).buffer) };
}

function suggestion(id: number, direction: Suggestion["direction"], curvature: number): Suggestion {
  const turn_rad = 25 * curvature;
  return { id, colour: id, direction, turn_rad, points: arc(curvature), cut_short: false };
}

const LEFT = suggestion(1, "left", 0.06);
const STRAIGHT = suggestion(2, "straight", 1e-4);

function setUp(holder: "us" | "other" = "us") {
  const bench = new Bench().greet(holder);
  bench.show(11, { phase: "engaged", mode: "suggest", pose: { x: 0, y: 0, yaw: 0 } });
  const choosing = new Choosing(bench.station, new Helm(bench.station, ["suggest"]), profile);
  const tool = new ChoosingTool(choosing);
  const projection = new TopDown(1000, 1000, { x: 0, y: 0 }, 10);
  const offer = (number: number, ...suggestions: Suggestion[]) =>
    bench.tell({ type: "suggestions", offer: number, suggestions, reason: null });
  const click = (x: number, y: number) => {
    tool.press();
    tool.release({ screen: projection.toScreen({ x, y }), projection, shift: false });
  };
  offer(1, LEFT, STRAIGHT);
  return { bench, choosing, offer, click };
}

test("one click only marks, and the second picks from the offer then on the screen", () => {
  const { bench, offer, click } = setUp();
  click(20, 0.5);
  expect(bench.sent("pick_suggestion")).toEqual([]);
  offer(2, STRAIGHT);
  click(20, 0.5);
  expect(bench.sent("pick_suggestion")).toMatchObject([{ offer: 2, suggestion: 2 }]);
});

test("a mark never passes to the suggestion that takes its place", async () => {
  const { bench, choosing, offer } = setUp();
  choosing.markDirection("left");
  offer(2, suggestion(3, "left", 0.1), STRAIGHT);
  await choosing.confirm();
  expect(bench.sent("pick_suggestion")).toEqual([]);
});

test("next and previous go round, and namesakes are told apart", () => {
  const { choosing, offer } = setUp();
  offer(2, suggestion(3, "left", 0.1), LEFT, STRAIGHT);
  const titles = ([-1, 1, 1, -1, -1] as const).map((step) => {
    choosing.markNext(step);
    return choosing.marked.value?.option?.title;
  });
  expect(titles).toEqual(["Straight", "Left B", "Left A", "Left B", "Straight"]);
});

test("someone who only watches cannot pick", () => {
  const { bench, click } = setUp("other");
  click(20, 0);
  click(20, 0);
  expect(bench.sent("pick_suggestion")).toEqual([]);
});

test("a stop snaps to the picked path, or lies beside it, but not far off", () => {
  const { bench, offer, click } = setUp();
  offer(2);
  bench.tell({
    type: "picked_path",
    legs: [{ points: arc(1e-4), reverse: false }],
    stop_chosen: false,
  });
  for (const [x, y] of [
    [15, 0.6],
    [18, 3],
    [18, 7],
    [29, 0],
  ] as const) {
    click(x, y);
    click(x, y);
  }
  const stops = bench.sent("stop_at").map(({ x, y }) => [x.toFixed(1), y.toFixed(1)]);
  expect(stops).toEqual([
    ["15.0", "0.0"],
    ["18.0", "3.0"],
  ]);
});

test.each([false, true])("a corridor keeps to the picked arc (reverse: %s)", (reverse) => {
  const { poses, widthM } = asCorridor([wayOf({ points: arc(0.1), reverse })], profile);
  const corridor = corridorFrom({ x: 0, y: 0, yaw: reverse ? Math.PI : 0 }, poses, widthM, profile);
  const outlines = corridor ? outlinesOf(corridor, profile) : [];
  expect(outlines.length).toBeGreaterThan(1);
  for (const { centre, fault, segment } of outlines) {
    expect([fault, segment.reverse]).toEqual([null, reverse]);
    for (const { x, y } of centre) expect(Math.abs(Math.hypot(x, y - 10) - 10)).toBeLessThan(0.3);
  }
});
