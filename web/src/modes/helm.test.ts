import { effect } from "@preact/signals";
import { expect, test } from "vitest";
import { Drafting } from "../corridor/drafting";
import type { Reason } from "../protocol";
import { Bench } from "../testing/bench";
import { CAR, hello, pose } from "../testing/samples";
import { Helm } from "./helm";

function setUp(holder: "us" | "other" = "us") {
  const bench = new Bench().greet(holder);
  const helm = new Helm(bench.station, ["direct", "corridor", "suggest"]);
  const tabs: unknown[] = [];
  effect(() => void tabs.push(helm.selected.value));
  const answer = async (index: number, refusal: Reason | null = null) => {
    bench.tell({ type: "intent_result", id: bench.sent("engage")[index].id, refusal });
    await bench.wait(100);
  };
  const report = (mode: "direct" | "corridor" | "suggest") =>
    bench.show(11, { phase: "engaged", mode });
  return { bench, helm, tabs, answer, report };
}

test("quick choices show at once, and late states do not bring an older tab back", async () => {
  const { helm, tabs, answer, report } = setUp();
  report("corridor");
  helm.choose("direct");
  helm.choose("corridor");
  report("corridor");
  await answer(0);
  report("direct");
  await answer(1);
  report("direct");
  report("corridor");
  expect(tabs).toEqual(["corridor", "direct", "corridor"]);
  report("suggest");
  expect(helm.selected.value).toBe("suggest");
});

test("a refused choice goes back to the vehicle's mode", async () => {
  const { helm, tabs, answer, report } = setUp();
  report("corridor");
  helm.choose("direct");
  await answer(0, { code: "stale_view", text: "Too old." });
  expect(tabs).toEqual(["corridor", "direct", "corridor"]);
});

test("a choice does not lift a latched stop, and is what is engaged afterwards", () => {
  const { bench, helm } = setUp();
  bench.show(11, { phase: "emergency_stop", mode: "corridor" });
  helm.choose("direct");
  helm.engageOnFirstUse();
  expect(bench.sent("engage")).toEqual([]);
  void helm.engage();
  expect(bench.sent("engage")).toMatchObject([{ mode: "direct" }]);
});

test("a viewer's tab follows the vehicle, and a restart forgets the choice", () => {
  const viewer = setUp("other");
  viewer.report("suggest");
  viewer.helm.choose("direct");
  expect(viewer.tabs).toEqual(["corridor", "suggest"]);
  const { bench, helm } = setUp();
  helm.choose("direct");
  bench.tell(hello("second"));
  expect(helm.selected.value).toBe("corridor");
});

test("a draft becomes a corridor from the moving vehicle, without the poses it has passed", () => {
  const { bench, helm } = setUp();
  const drafting = new Drafting(bench.station, helm, CAR);
  helm.drafted.listen((draft) => drafting.adopt(draft));
  bench.show(11, { phase: "engaged", mode: "suggest", pose: pose(12) });
  helm.editAsCorridor({ poses: [pose(10), pose(20), pose(30, 3)], widthM: 4 });
  expect(bench.socket.sent.slice(-2)).toMatchObject([
    { type: "engage", mode: "corridor" },
    { corridor: { start: pose(12), segments: [{ end: pose(20) }, { end: pose(30, 3) }] } },
  ]);
});

test("commands echo the oldest view, and streams are skipped rather than queued", () => {
  const { bench } = setUp();
  const { station } = bench;
  const withdraw = station.viewStamps.register(() => 9.5);
  station.stream({ type: "presence" });
  withdraw();
  bench.socket.bufferedAmount = 5000;
  expect(station.stream({ type: "presence" })).toBe(false);
  station.stream({ type: "presence" }, { urgent: true });
  expect(bench.sent("presence").map(({ view_stamp }) => view_stamp)).toEqual([9.5, 10]);
});
