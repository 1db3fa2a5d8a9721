import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { startDemo } from "./demo";
import { Operator, poll } from "./operator";

const CAR = new URL("../../vehicle_agent/farhelm_agent/profiles/car.toml", import.meta.url);
const STREET = `
vehicle = "narrow.toml"
start = [0, -1.9, 0]
route = [[0, -1.9], [60, -1.9]]
road = [{centre = [[-30, 0], [90, 0]]}]
`;

test("the learned planner says so when it leaves a vehicle to CHOMP", async ({ page }, info) => {
  const street = join(info.outputDir, "street.toml");
  mkdirSync(info.outputDir, { recursive: true });
  writeFileSync(street, STREET);
  const narrow = readFileSync(CAR, "utf8").replace(/^width_m = .*/m, "width_m = 1.3");
  writeFileSync(join(info.outputDir, "narrow.toml"), narrow);
  const demo = await startDemo(street, "--rtt-ms", "0");
  try {
    const operator = new Operator(page);
    await operator.open(demo.url);
    await expect(operator.hint).toContainText("Press on the road");
    await operator.placeAt(20);
    await page.getByLabel("Planner").selectOption("learned");
    await poll(() => operator.state?.options.planner).toBe("learned");
    const notice = operator.banner("not trained for this vehicle's width, so CHOMP plans instead");
    await expect(notice).toBeVisible();
    await operator.untilDriving();
    await page.getByLabel("Planner").selectOption("chomp");
    await expect(notice).toBeHidden();
  } finally {
    await demo.stop();
  }
});
