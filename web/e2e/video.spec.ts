import { spawn } from "node:child_process";
import { test as base, expect, type Page } from "@playwright/test";
import { errorsOf, Operator, poll } from "./operator";
import { startTower, type Tower } from "./tower";

/** Mapped to loopback. A page under this name is insecure, as one at a LAN address is. */
const LAN_NAME = "tower.test";

const test = base.extend<{ operator: Operator }, { tower: Tower }>({
  launchOptions: [
    ({ launchOptions }, use) =>
      use({
        ...launchOptions,
        args: ["--no-proxy-server", `--host-resolver-rules=MAP ${LAN_NAME} 127.0.0.1`],
      }),
    { scope: "worker" },
  ],
  tower: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads the fixtures from this pattern
    async ({}, use) => {
      const tower = await startTower("--shaping", `--allow-host=${LAN_NAME}`);
      const sim = spawn("farhelm", ["sim", "building-site", "--tower", tower.url, "--name=car-1"], {
        env: await tower.vehicleEnv("car-1"),
        stdio: "ignore",
      });
      const listed = async () => (await tower.get("/api/v1/vehicles")).length;
      try {
        await poll(listed, { timeout: 290_000 }).toBe(1);
        await use(tower);
      } finally {
        sim.kill();
        await tower.stop();
      }
    },
    // The first start compiles the planners.
    { scope: "worker", timeout: 300_000 },
  ],
  async operator({ page, tower }, use) {
    await tower.signIn(page);
    await tower.signIn(page, `http://${LAN_NAME}`);
    const errors = errorsOf(page);
    const operator = new Operator(page);
    await use(operator);
    if (await operator.button("Release").isVisible()) await operator.button("Release").click();
    expect(errors).toEqual([]);
  },
});

/** Blue less red near the top of a canvas: large for the simulator's sky, small for the map. */
const blueness = (page: Page, selector: string) =>
  page.locator(selector).evaluate((canvas: HTMLCanvasElement) => {
    const [x, y] = [0.8 * canvas.width, canvas.height / 12];
    const [red = 0, , blue = 0] = canvas.getContext("2d")?.getImageData(x, y, 1, 1).data ?? [];
    return blue - red;
  });

async function videoStamp({ canvas }: Operator): Promise<number | null> {
  return JSON.parse((await canvas.getAttribute("data-view")) ?? "{}").videoStamp ?? null;
}

async function expectLivePicture(operator: Operator, codec: string) {
  await expect(operator.region("Cameras")).toContainText(codec);
  await poll(() => blueness(operator.page, ".inset canvas")).toBeGreaterThan(60);
  const stamp = (await videoStamp(operator)) ?? Number.NaN;
  await poll(() => videoStamp(operator)).toBeGreaterThan(stamp + 0.5);
}

test("H.264 is decoded, swaps with the map, and takes a corridor", async ({ operator, tower }) => {
  const { page } = operator;
  await operator.open(tower.url);
  await expectLivePicture(operator, "H.264");
  await operator.button("Rear").click();
  await expectLivePicture(operator, "H.264");
  await page.keyboard.press("j");
  await page.keyboard.press("v");
  await poll(() => blueness(page, "canvas.scene")).toBeGreaterThan(60);
  expect(await blueness(page, ".inset canvas")).toBeLessThan(30);

  // The front camera: 90° wide, 1.65 m up, 9° down and 1.96 m ahead of the rear axle.
  const box = await operator.canvas.boundingBox();
  const focal = Math.min(box.width, (box.height * 16) / 9) / 2;
  const below = Math.tan(Math.atan(1.65 / (12 - 1.96)) - Math.PI / 20);
  await page.mouse.click(box.x + box.width / 2, box.y + box.height / 2 + focal * below);
  await poll(() => operator.corridor?.segments.length).toBe(1);
  const { x, y } = operator.corridor.segments[0].end;
  expect(Math.hypot(x - 12, y + 1.9)).toBeLessThan(0.4);
  await operator.untilDriving();
});

test("a frozen picture is marked, and ages the loop until video is turned off", async ({
  operator,
  tower,
}) => {
  const { page } = operator;
  let frozen = false;
  await page.routeWebSocket(/video$/, (socket) => {
    socket.connectToServer().onMessage((frame) => frozen || socket.send(frame));
  });
  await operator.open(tower.url);
  await operator.loadScenario("Building site");
  await expectLivePicture(operator, "H.264");
  await operator.placeAt(10);
  await poll(() => operator.state?.phase).toBe("engaged");

  frozen = true;
  await expect(operator.region("Cameras")).toContainText("Frozen");
  await expect(page.locator(".inset canvas")).toHaveAttribute("data-stale", "true");
  await poll(() => operator.state?.phase).toBe("minimal_risk_stop");
  expect(operator.state?.loop_age_s).toBeGreaterThan(3);

  await operator.banner("The video is frozen").getByRole("button").click();
  await poll(() => operator.state?.loop_age_s).toBeLessThan(1);
  await page.keyboard.press("Enter");
  await poll(() => operator.state?.phase).toBe("engaged");
  frozen = false;
  await page.keyboard.press("o");
  await expectLivePicture(operator, "H.264");
});

test("plain HTTP gets JPEG and a hint, on a preset link", async ({ operator, tower }) => {
  const { page } = operator;
  await operator.open(tower.url.replace("127.0.0.1", LAN_NAME));
  expect(await page.evaluate(() => "VideoDecoder" in window)).toBe(false);
  await operator.button("LTE").click();
  const shape = async () => (await tower.get("/api/v1/vehicles"))[0].shape;
  await poll(shape).toMatchObject({ rtt_ms: 80, uplink_kbit_s: 5000 });
  await expectLivePicture(operator, "JPEG");
  await expect(operator.region("Cameras")).toContainText("Open the tower over HTTPS");
});
