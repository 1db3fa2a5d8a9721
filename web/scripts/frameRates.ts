/** For benchmarks/frame_rate.py: drives in each mode, and prints what each view achieves. */

import { type Browser, chromium, type Page } from "@playwright/test";
import { startDemo } from "../e2e/demo.ts";
import config from "../playwright.config.ts";

const SCREENS = [
  { width: 1366, height: 768 },
  { width: 1920, height: 1080 },
];

async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

/** In the order of their keys. Each gives the vehicle a task, unless it is driven by throttle. */
const MODES: Record<string, ((page: Page) => Promise<void>) | null> = {
  direct: null,
  corridor: (page) => press(page, ...Array(3).fill(["ArrowUp", "Enter"]).flat()),
  suggest: (page) => press(page, "n", "Enter"),
  virtual: null,
  async goal(page) {
    await press(page, ...Array(50).fill("ArrowRight"), "Enter");
    await page.getByRole("button", { name: "Confirm" }).click();
  },
};
const THROTTLE = ["Shift", "KeyW"];

async function show(page: Page, view: string): Promise<void> {
  const chasing = await page.getByRole("button", { name: "Chase view", pressed: true }).count();
  if (Boolean(chasing) !== (view === "chase")) await press(page, "t");
  const camera = await page.getByLabel(/^Camera picture/).count();
  if (Boolean(camera) !== (view === "camera")) await press(page, "v");
  await page.waitForTimeout(100);
}

async function cpuS(browser: Browser): Promise<number> {
  const system = await browser.newBrowserCDPSession();
  const { processInfo } = await system.send("SystemInfo.getProcessInfo");
  await system.detach();
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

function watch(page: Page, seconds: number) {
  return page.locator("canvas.scene").evaluate(async (canvas, durationMs) => {
    const pose = () => JSON.parse(canvas.dataset.view ?? "").pose;
    const [from, drawnAt] = [pose(), [] as number[]];
    // The scene writes this attribute whenever it has drawn.
    const draws = new MutationObserver(() => drawnAt.push(performance.now()));
    draws.observe(canvas, { attributeFilter: ["data-view"] });
    await new Promise((done) => setTimeout(done, durationMs));
    draws.disconnect();
    return { drawn_at_ms: drawnAt, driven_m: Math.hypot(pose().x - from.x, pose().y - from.y) };
  }, seconds * 1000);
}

const [scenario = "", seconds = "4", ...modes] = process.argv.slice(2);
const demo = await startDemo(scenario, "--rtt-ms", "100");
const browser = await chromium.launch({ ...config.use?.launchOptions, args: ["--disable-gpu"] });
try {
  const page = await browser.newPage();
  await page.goto(demo.url);
  for (const screen of SCREENS) {
    await page.setViewportSize(screen);
    for (const [index, [mode, task]] of Object.entries(MODES).entries()) {
      if (!modes.includes(mode)) continue;
      for (const view of ["top-down", "chase", "camera"]) {
        await page.getByText("Restart").click();
        await page.waitForTimeout(1500);
        await page.getByText(/(H\.264|JPEG) · [1-9]/).waitFor();
        await page.evaluate(() => (document.activeElement as HTMLElement).blur());
        await press(page, `${index + 1}`);
        await page.waitForTimeout(1000);
        await show(page, "top-down");
        await task?.(page);
        await show(page, view);
        if (!task) for (const key of THROTTLE) await page.keyboard.down(key);
        await page.waitForTimeout(2000);
        const beforeS = await cpuS(browser);
        const measured = await watch(page, Number(seconds));
        const cpu_s = (await cpuS(browser)) - beforeS;
        console.log(JSON.stringify({ ...screen, mode, view, ...measured, cpu_s }));
        for (const key of THROTTLE) await page.keyboard.up(key);
        await show(page, "top-down");
      }
    }
  }
} finally {
  await browser.close();
  await demo.stop();
}
