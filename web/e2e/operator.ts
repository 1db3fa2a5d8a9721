import { join } from "node:path";
import { decode } from "@msgpack/msgpack";
import { test as base, expect, type Page } from "@playwright/test";
import type {
  Corridor,
  DirectState,
  Drive,
  FromOperator,
  Pose,
  ToOperator,
  VehicleState,
} from "../src/protocol";
import { startDemo } from "./demo";
import { writeNarrowStreet } from "./narrowStreet";

type Place = [x: number, y: number];

/** Set-ups and tests of the page alone do not wait for a slow link. Drives get one. */
const RTT_MS = { quick: 40, slow: 500 };

/** For what ends a drive. */
export const DRIVE = { timeout: 90_000 };

/** Playwright's own polling backs off to once a second, which adds up over a drive. */
export function poll<T>(read: () => T | Promise<T>, options: { timeout?: number } = {}) {
  return expect.poll(read, { intervals: [50], ...options });
}

/** A third of the display's rate, so that two tests and their vehicles have room on two cores. */
function drawSeldom() {
  window.requestAnimationFrame = (draw) => window.setTimeout(() => draw(performance.now()), 50);
  window.cancelAnimationFrame = (request) => window.clearTimeout(request);
}

/** Works the page as a person would, and listens in on what the vehicle tells it. */
export class Operator {
  corridor: Corridor | null = null;
  state: VehicleState | null = null;
  direct: DirectState | null = null;
  boot = "";
  readonly sent: FromOperator[] = [];

  constructor(readonly page: Page) {
    page.on("websocket", (socket) => {
      if (!socket.url().endsWith("/operator")) return;
      socket.on("framesent", ({ payload }) => {
        this.sent.push(decode(payload as Buffer) as FromOperator);
      });
      socket.on("framereceived", ({ payload }) => {
        const message = decode(payload as Buffer) as ToOperator;
        if (message.type === "corridor") this.corridor = message.corridor;
        if (message.type === "state") this.state = message;
        if (message.type === "direct_state") this.direct = message;
        if (message.type === "vehicle_hello") {
          this.boot = message.boot;
          this.state = this.corridor = this.direct = null;
        }
      });
    });
  }

  get drives(): Drive[] {
    return this.sent.filter((message) => message.type === "drive");
  }

  button = (name: string | RegExp) => this.page.getByRole("button", { name, exact: true });
  region = (name: string) => this.page.getByRole("region", { name, exact: true });
  banner = (text: string) => this.page.getByRole("alert").filter({ hasText: text });

  get canvas() {
    return this.page.locator("canvas.scene");
  }

  get corridorStatus() {
    return this.page.getByLabel("Corridor status");
  }

  get hint() {
    return this.page.getByLabel("Next step");
  }

  async open(url: string) {
    await this.page.addInitScript(drawSeldom);
    await this.page.goto(url);
    await expect(this.canvas).toHaveAttribute("data-view");
  }

  /** For the same reason as `drawSeldom`, in tests that are not about the picture. */
  async openWithoutVideo(url: string) {
    await this.open(url);
    await this.page.keyboard.press("o");
  }

  async setLink(kind: keyof typeof RTT_MS) {
    await this.page.getByRole("slider", { name: "Delay" }).evaluate((slider, value) => {
      Object.assign(slider, { value }).dispatchEvent(new Event("input"));
    }, RTT_MS[kind]);
  }

  async loadScenario(title: string) {
    const before = this.boot;
    await this.region("Scenario").getByRole("button", { name: title }).click();
    await poll(() => this.boot !== before && this.state?.phase).toBe("waiting");
    await expect(this.hint).toContainText("Press on the road");
  }

  async view(): Promise<{ origin: { x: number; y: number }; pixelsPerMetre: number; pose: Pose }> {
    return JSON.parse((await this.canvas.getAttribute("data-view")) ?? "");
  }

  async pointAt([x, y]: Place, steps = 1) {
    const box = await this.canvas.boundingBox();
    const { origin, pixelsPerMetre } = await this.view();
    await this.page.mouse.move(
      box.x + origin.x + x * pixelsPerMetre,
      box.y + origin.y - y * pixelsPerMetre,
      { steps },
    );
  }

  /** From one place on the ground to another. */
  async drag(from: Place, to: Place = from) {
    await this.pointAt(from);
    await this.page.mouse.down();
    await this.pointAt(to, 3);
    await this.page.mouse.up();
  }

  /** Drags a pose in the vehicle's lane, facing east as every built-in street does. */
  placeAt = (x: number) => this.drag([x, -1.9], [x + 6, -1.9]);

  async untilDriving() {
    await poll(() => this.state?.speed_mps).toBeGreaterThan(0.5);
  }

  async untilStanding() {
    await poll(() => Math.abs(this.state?.speed_mps)).toBeLessThan(0.05);
  }
}

/** The page's own errors, as they come. */
export function errorsOf(page: Page): string[] {
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  return errors;
}

export const test = base.extend<{ operator: Operator; scenario: string }, { demoUrl: string }>({
  scenario: ["Building site", { option: true }],
  demoUrl: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads the fixtures from this pattern
    async ({}, use, { project, workerIndex }) => {
      const street = writeNarrowStreet(join(project.outputDir, `street-${workerIndex}`));
      const demo = await startDemo(street, "--rtt-ms", `${RTT_MS.quick}`);
      await use(demo.url);
      await demo.stop();
    },
    // The first start compiles the planners.
    { scope: "worker", timeout: 300_000 },
  ],
  async operator({ page, demoUrl, scenario }, use) {
    const errors = errorsOf(page);
    page.on("console", (entry) => entry.type() === "error" && errors.push(entry.text()));
    const operator = new Operator(page);
    await operator.openWithoutVideo(demoUrl);
    await operator.setLink("quick");
    await operator.loadScenario(scenario);
    await use(operator);
    // The next test's page opens sooner for it.
    if (await operator.region("Simulated link").isVisible()) await operator.setLink("quick");
    if (await operator.button("Release").isVisible()) await operator.button("Release").click();
    expect(errors).toEqual([]);
  },
});
