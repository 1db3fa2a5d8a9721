/** For benchmarks/video_latency.py: drives by camera, and prints when each picture was drawn. */

import { chromium } from "@playwright/test";
import config from "../playwright.config.ts";

const [url = "", seconds = "10", codec = "h264"] = process.argv.slice(2);
const browser = await chromium.launch(config.use?.launchOptions);
const page = await browser.newPage({ viewport: config.use?.viewport ?? null });
if (codec === "jpeg") await page.addInitScript("delete window.VideoDecoder");
await page.goto(url);
await page.getByText(/(H\.264|JPEG) · [1-9]/).waitFor();
await page.keyboard.press("v");
// The arrow brings up a pose ahead and Enter sends it, so that the picture keeps moving.
for (let segment = 0; segment < 12; segment++) {
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("Enter");
  await page.waitForTimeout(250);
}
const draws = await page.locator("canvas.scene").evaluate(async (canvas, durationS) => {
  const drawnAtS = new Map<number, number>();
  new MutationObserver(() => {
    const { videoStamp } = JSON.parse(canvas.dataset.view ?? "{}");
    if (videoStamp && !drawnAtS.has(videoStamp)) drawnAtS.set(videoStamp, Date.now() / 1000);
  }).observe(canvas, { attributeFilter: ["data-view"] });
  await new Promise((done) => setTimeout(done, durationS * 1000));
  return [...drawnAtS].slice(1);
}, Number(seconds));
console.log(JSON.stringify(draws));
await browser.close();
