import { expect, test, vi } from "vitest";
import type { DriveDetail, Row } from "./drives";
import { Player } from "./player";
import { clockOf } from "./words";

const TIMES = Array.from({ length: 201 }, (_, tenth) => tenth / 10);
const settled = () => new Promise((resolve) => setTimeout(resolve));

async function opened(firstViewS = 0) {
  const marks = [6, 15].map((at_s) => ({ at_s, kind: "contact", text: "" }));
  const drive = { duration_s: 20, outcome: "released", marks } as DriveDetail;
  const rows = vi.fn(async (fromS: number, seconds: number) =>
    TIMES.filter((atS) => atS >= fromS && atS < fromS + seconds).map(
      (atS): Row => [atS, "telemetry", new Uint8Array()],
    ),
  );
  const shown: number[] = [];
  const player = new Player(
    { detail: async () => drive, rows },
    {
      restart: () => shown.splice(0),
      show: ([atS]) => shown.push(atS),
      reach() {},
      get blank() {
        return !shown.some((atS) => atS >= firstViewS);
      },
    },
  );
  await player.open();
  await settled();
  return { player, rows, shown };
}

test("at any speed every row is shown once and in order, and playing ends", async () => {
  const { player, shown } = await opened();
  player.speed.value = 8;
  for (let frame = 0; frame < 30; frame++) {
    player.advance(0.13);
    expect(shown.at(-1)).toBeLessThanOrEqual(player.timeS.value);
    await settled();
  }
  expect(shown).toEqual(TIMES);
  expect(player.playing.value).toBe(false);
});

test("a dragged slider asks for its first and last places only", async () => {
  const { player, rows, shown } = await opened();
  for (const atS of [9, 12, 17, 2]) player.seek(atS);
  await settled();
  expect(rows.mock.calls.map(([fromS]) => fromS)).toEqual([0, 9, 2]);
  expect([shown, player.seeking.value]).toEqual([[2], false]);
});

test("incidents are approached from three seconds before", async () => {
  const { player } = await opened();
  const after = ([1, 1, 1, -1] as const).map((step) => {
    player.seekIncident(step);
    return player.timeS.value;
  });
  expect(after).toEqual([3, 12, 12, 3]);
});

test("a failed request pauses with its cause, and can be tried again", async () => {
  const { player, rows, shown } = await opened();
  rows.mockRejectedValueOnce(new Error("The tower cannot be reached."));
  player.seek(10);
  await settled();
  expect([player.error.value, player.playing.value]).toEqual([
    "The tower cannot be reached.",
    false,
  ]);
  await player.open();
  await settled();
  expect([shown, player.error.value]).toEqual([[10], ""]);
});

test("the start is the first moment at which there is something to see", async () => {
  const { player } = await opened(0.3);
  expect([player.timeS.value, player.seeking.value]).toEqual([0.3, false]);
});

test("the clock never shows sixty seconds", () => {
  expect([clockOf(59.99, true), clockOf(60.3, true), clockOf(3599)]).toEqual([
    "0:59.9",
    "1:00.3",
    "59:59",
  ]);
});
