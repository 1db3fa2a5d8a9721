import { describe, expect, test, vi } from "vitest";
import { Bench } from "../testing/bench";
import { hello, state } from "../testing/samples";

const notices = (bench: Bench) => bench.station.notices.shown.value.map(({ text }) => text);

describe("presence", () => {
  test("echoes the state that was drawn, ten times a second", async () => {
    const bench = new Bench().greet("us");
    bench.tell(state(11));
    await bench.wait(1000);
    expect(bench.sent("presence").map(({ view_stamp }) => view_stamp)).toEqual(Array(10).fill(10));
  });

  test.each<[string, (bench: Bench) => unknown]>([
    ["without the lease", (bench) => bench.lease("other")],
    ["from a hidden page", (bench) => Object.assign(bench, { visible: false })],
    ["into a full socket", (bench) => Object.assign(bench.socket, { bufferedAmount: 5000 })],
  ])("is not sent %s", async (_, arrange) => {
    const bench = new Bench().greet("us");
    arrange(bench);
    await bench.wait(500);
    expect(bench.sent("presence")).toEqual([]);
  });

  test("pauses while the tower acknowledges nothing", () => {
    const bench = new Bench().greet("us");
    vi.advanceTimersByTime(2400);
    expect(bench.sent("presence").length).toBeLessThan(16);
  });

  test("a fast stream keeps flowing through a second's round trip", () => {
    const { station } = new Bench().greet("us");
    const sent = Array.from({ length: 25 }, () => {
      vi.advanceTimersByTime(40);
      return station.stream({ type: "presence" });
    });
    expect(sent).not.toContain(false);
  });
});

describe("an intent", () => {
  test("claims first, then leaves with the new epoch and the stamp of its own moment", async () => {
    const bench = new Bench().greet();
    const answer = bench.station.command({ type: "cancel" });
    expect([bench.sent("claim").length, bench.sent("cancel").length]).toEqual([1, 0]);
    bench.show(12);
    bench.lease("us", 7);
    const [cancel] = bench.sent("cancel");
    expect(cancel).toMatchObject({ vehicle: "car-1", epoch: 7, view_stamp: 10 });
    bench.tell({ type: "intent_result", id: cancel?.id ?? "", refusal: null });
    expect(await answer).toBeNull();
  });

  test("fails with the tower's reason when the claim is refused", async () => {
    const bench = new Bench().greet("other");
    const answer = bench.station.command({ type: "cancel" });
    const reason = { code: "lease_held", text: "Kim has control." };
    bench.tell({ type: "refusal", reason });
    expect(await answer).toEqual(reason);
    expect(notices(bench)).toEqual([reason.text]);
  });

  test("is repeated unchanged after a reconnection", () => {
    const bench = new Bench().greet("us");
    void bench.station.command({ type: "cancel" });
    const first = bench.sent("cancel");
    bench.show(15);
    bench.drop();
    expect(bench.greet("us").sent("cancel")).toEqual(first);
    expect(first).toHaveLength(1);
  });

  test("times out with a message", async () => {
    const bench = new Bench().greet("us");
    const answer = bench.station.command({ type: "cancel" });
    await bench.wait(5100);
    expect((await answer)?.code).toBe("unanswered");
    expect(notices(bench)).toEqual([expect.stringContaining("did not answer")]);
  });

  test("is dropped quietly when the vehicle restarts", async () => {
    const bench = new Bench().greet("us");
    const answer = bench.station.command({ type: "cancel" });
    bench.tell(hello("second"));
    bench.lease("us", 2);
    expect((await answer)?.code).toBe("overtaken");
    expect(bench.sent("cancel")).toHaveLength(1);
    expect(bench.station.picture.value?.shown).toBeNull();
    expect(notices(bench)).toEqual([]);
  });
});

test("a viewer's emergency stop is repeated until it is answered", async () => {
  const bench = new Bench().greet("other");
  void bench.station.emergencyStop();
  await bench.wait(20_000);
  const stops = bench.sent("emergency_stop");
  expect(stops.length).toBeGreaterThan(40);
  expect(new Set(stops.map(({ id }) => id)).size).toBe(1);
  expect(bench.sent("claim")).toEqual([]);
  bench.tell({ type: "intent_result", id: stops[0]?.id ?? "", refusal: null });
  await bench.wait(1000);
  expect(bench.sent("emergency_stop")).toHaveLength(stops.length);
  expect(bench.station.stopping.value).toBe(false);
});

test("watch and control are restored on a restarted tower, unless control was released", () => {
  const bench = new Bench().greet("us");
  bench.drop();
  bench.greet();
  expect([bench.sent("watch").length, bench.sent("claim").length]).toEqual([1, 1]);
  bench.lease("us");
  bench.station.release();
  bench.drop();
  expect(bench.greet().sent("claim")).toEqual([]);
});

test("watching another vehicle releases this one and clears its picture", () => {
  const bench = new Bench().greet("us");
  bench.station.watch("car-2");
  bench.tell(hello());
  expect(bench.sent("release")).toEqual([{ type: "release", vehicle: "car-1" }]);
  expect(bench.station.picture.value).toBeNull();
});

test("the backlog after a stall looks stale until a current state arrives", async () => {
  const bench = new Bench().greet();
  await bench.wait(5000);
  for (let stamp = 10; stamp < 11; stamp += 0.05) bench.tell(state(stamp));
  await bench.wait(100);
  expect(bench.station.stale.value).toBe(true);
  bench.tell(state(15.1));
  await bench.wait(100);
  expect(bench.station.stale.value).toBe(false);
});
