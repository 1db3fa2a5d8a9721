/** For benchmarks/frame_rate.py: drives by corridor, and prints what each view achieves. */

import { chromium } from "@playwright/test";
import { startDemo } from "../e2e/demo.ts";
import config from "../playwright.config.ts";

const SCREENS = [
  { width: 1366, height: 768 },
  { width: 1920, height: 1080 },
];
/** The keys that lead into each view, and out of it. */
const VIEWS = { "top-down": [], chase: ["t"], camera: ["v"] };

const [scenario = "", seconds = "4"] = process.argv.slice(2);
const demo = await startDemo(scenario, "--rtt-ms", "100");
const browser = await chromium.launch({ ...config.use?.launchOptions, args: ["--disable-gpu"] });
try {
  const page = await browser.newPage();
  const system = await browser.newBrowserCDPSession();
  const cpuS = async () => {
    const { processInfo } = await system.send("SystemInfo.getProcessInfo");
    return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  };
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.goto(demo.url);
  await page.getByText(/(H\.264|JPEG) · [1-9]/).waitFor();
  for (const screen of SCREENS) {
    await page.setViewportSize(screen);
    for (const [view, keys] of Object.entries(VIEWS)) {
      // The arrow brings up a pose ahead and Enter sends it. Three outlast one measurement.
      for (let segment = 0; segment < 3; segment++) await press("ArrowUp", "Enter");
      await press(...keys);
      await page.waitForTimeout(1000);
      const beforeS = await cpuS();
      const measured = await page.locator("canvas.scene").evaluate(async (canvas, durationMs) => {
        const x = () => JSON.parse(canvas.dataset.view ?? "").pose.x;
        const [fromX, drawnAt] = [x(), [] as number[]];
        // The scene writes this attribute whenever it has drawn.
        const draws = new MutationObserver(() => drawnAt.push(performance.now()));
        draws.observe(canvas, { attributeFilter: ["data-view"] });
        await new Promise((done) => setTimeout(done, durationMs));
        draws.disconnect();
        return { drawn_at_ms: drawnAt, driven_m: x() - fromX };
      }, Number(seconds) * 1000);
      console.log(
        JSON.stringify({ ...screen, view, ...measured, cpu_s: (await cpuS()) - beforeS }),
      );
      await press(...keys);
    }
  }
} finally {
  await browser.close();
  await demo.stop();
}
