import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** Undefined leaves the choice to Playwright. */
function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  return process.env.FARHELM_CHROMIUM || candidates.find((path) => existsSync(path));
}

export default defineConfig({
  testDir: "e2e",
  // Tests mostly wait for a vehicle that drives in real time. Each worker has a demo of its own.
  workers: 2,
  // The video's tests need a worker of their own. Left to the end, they would run alone.
  projects: [
    { name: "video", testMatch: "video.spec.ts" },
    { name: "page", testIgnore: "video.spec.ts", fullyParallel: true },
  ],
  // A host that stalls makes the vehicle stop, as it should. A retried test is reported as flaky.
  retries: process.env.CI ? 1 : 0,
  timeout: 150_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    viewport: { width: 1366, height: 768 },
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findChromium() },
  },
});
