import { readFile } from "node:fs/promises";
import { zstdDecompressSync } from "node:zlib";
import { McapIndexedReader } from "@mcap/core";
import { expect } from "@playwright/test";
import { expectAccessible } from "./accessibility";
import { poll, test } from "./operator";

test("a drive is listed, replayed with its video, sought in and downloaded", async ({
  operator,
}) => {
  const { page } = operator;
  const replay = page.locator(".replay");
  const shown = async () => JSON.parse((await operator.canvas.getAttribute("data-view")) ?? "{}");
  await operator.button(/^Video is off/).click();
  await poll(async () => (await shown()).videoStamp).toBeGreaterThan(0);
  const start = operator.state.pose;
  await operator.placeAt(52);
  await poll(() => operator.state.speed_mps).toBeGreaterThan(1.5);
  await page.keyboard.press("Space");
  await poll(() => operator.state.phase).toBe("emergency_stop");
  await operator.untilStanding();
  const { pose: end, stamp: stoppedAt } = operator.state;

  await page.getByRole("link", { name: "Replay" }).click();
  const newest = page.getByRole("row").nth(1);
  await expect(newest).toContainText("Under way");
  await newest.getByRole("link").first().click();
  await expect(page.getByText("You have control of")).toBeVisible();
  await operator.button("Release").click();
  await expect(replay.getByRole("region", { name: "Summary" })).toContainText("Released");
  const sentBefore = operator.sent.length;

  await page.keyboard.press("End");
  await expect(operator.button("Play")).toBeVisible();
  await expect(replay.getByRole("region", { name: "Vehicle status" })).toContainText(
    "Emergency stop",
  );
  await poll(async () => Math.abs((await shown()).pose?.x - end.x)).toBeLessThan(0.3);
  await poll(async () => (await shown()).videoStamp).toBeGreaterThan(stoppedAt - 1.5);
  const lastPicture = (await shown()).videoStamp;
  await expect(replay.getByRole("button", { name: "STOP", exact: true })).toBeHidden();

  await expectAccessible(page);

  const incident = await operator.button(/Emergency stop by/).innerText();
  const [, minutes, seconds] = incident.match(/(\d+):([\d.]+)/) ?? [];
  const stopS = (60 * Number(minutes) + Number(seconds)).toFixed(1);
  await replay.getByRole("slider").fill(`${Number(stopS)}`);
  await expect(replay.getByRole("region", { name: "Commands" })).toContainText("Set corridor");
  await poll(async () => (await shown()).videoStamp ?? lastPicture).toBeLessThan(lastPicture - 0.3);
  await replay.getByRole("slider").blur();
  await page.keyboard.press("Home");
  await expect(page.locator(".replay-clock")).toHaveAttribute("data-seeking", "false");
  await poll(async () => Math.abs((await shown()).pose?.x - start.x)).toBeLessThan(0.3);
  await operator.drag([20, -1.9], [26, -1.9]);
  for (const key of ["Enter", "c", "x", "]", "]", "]", "k"]) await page.keyboard.press(key);
  await expect(operator.region("Time line")).toContainText("8×");
  await poll(async () => Math.abs((await shown()).pose?.x - end.x)).toBeLessThan(0.3);
  expect(operator.sent.slice(sentBefore).filter(({ type }) => type !== "ack")).toEqual([]);

  const downloading = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download" }).click();
  const path = await (await downloading).path();
  const file = await readFile(path);
  const reader = await McapIndexedReader.Initialize({
    readable: {
      size: async () => BigInt(file.length),
      read: async (offset, size) => file.subarray(Number(offset), Number(offset + size)),
    },
    decompressHandlers: { zstd: (chunk) => zstdDecompressSync(chunk) },
  });
  const counts = new Map<string | undefined, number>();
  for await (const { channelId } of reader.readMessages({ validateCrcs: true })) {
    const name = reader.schemasById.get(reader.channelsById.get(channelId)?.schemaId ?? 0)?.name;
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  expect(counts.get("foxglove.CompressedVideo")).toBeGreaterThan(5);
  expect(counts.get("foxglove.FrameTransform")).toBe(counts.get("farhelm.VehicleState"));

  await page.getByRole("link", { name: "All drives" }).click();
  await page.locator("input[type=file]").setInputFiles(path);
  await expect(replay.getByRole("region", { name: "Summary" })).toContainText("Uploaded by");
});
