import { expect, test, vi } from "vitest";
import { Bench } from "../testing/bench";
import { state } from "../testing/samples";
import { SESSION_TAKEN, VERSION_MISMATCH } from "./connection";

const sessionOf = (bench: Bench) => bench.sent("operator_hello")[0]?.session;

test("acks count every frame but acks, undecodable ones included", () => {
  vi.spyOn(console, "warn").mockImplementationOnce(() => {});
  const bench = new Bench().greet();
  bench.tell({ type: "ack", received: 1 });
  bench.socket.onmessage?.({ data: Uint8Array.of(0xc1) });
  vi.advanceTimersByTime(40);
  expect(bench.sent("ack").at(-1)?.received).toBe(6);
});

test("an idle link gets two acks a second", async () => {
  const bench = new Bench().greet();
  await bench.wait(3000);
  expect(bench.sent("ack").length).toBeGreaterThanOrEqual(6);
  expect(bench.sent("ack").length).toBeLessThan(10);
});

test("frames are acked on receipt when timers do not run, as in a hidden tab", () => {
  const bench = new Bench().greet();
  vi.clearAllTimers();
  vi.advanceTimersByTime(100);
  bench.tell(state(11));
  expect(bench.sent("ack").at(-1)?.received).toBe(6);
});

test("a silent tower is given up within 3 s", () => {
  const bench = new Bench().greet();
  vi.advanceTimersByTime(2000);
  expect(bench.station.connection.status.value).toBe("online");
  vi.advanceTimersByTime(1000);
  expect(bench.station.connection.status.value).toBe("reconnecting");
  expect(bench.sockets[0]?.close).toHaveBeenCalled();
  expect(bench.sockets).toHaveLength(2);
});

test("retries back off", () => {
  const bench = new Bench();
  bench.drop();
  bench.drop();
  expect(bench.sockets).toHaveLength(2);
  vi.advanceTimersByTime(250);
  expect(bench.sockets).toHaveLength(3);
});

test("the session survives a reconnection and a reload", () => {
  const bench = new Bench().greet();
  const session = sessionOf(bench);
  bench.drop();
  expect(session).toHaveLength(32);
  expect(sessionOf(bench.greet())).toBe(session);
  expect(sessionOf(new Bench(bench.stored).greet())).toBe(session);
});

test("a session opened in another tab is left to it", () => {
  const bench = new Bench().greet("us");
  const session = sessionOf(bench);
  bench.drop(SESSION_TAKEN);
  expect(sessionOf(bench.greet())).not.toBe(session);
  expect(bench.sent("claim")).toEqual([]);
});

test("a version mismatch is not retried", () => {
  const bench = new Bench().greet();
  bench.drop(VERSION_MISMATCH);
  vi.advanceTimersByTime(60_000);
  expect(bench.sockets).toHaveLength(1);
  expect(bench.station.connection.status.value).toBe("outdated");
});
