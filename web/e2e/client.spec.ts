import { expect } from "@playwright/test";
import { startCart } from "./cart";
import { errorsOf, Operator, poll, test } from "./operator";
import { startTower } from "./tower";

test("a client that sends the least is offered what it has, and is driven", async ({ page }) => {
  const errors = errorsOf(page);
  const tower = await startTower();
  const cart = await startCart(tower);
  try {
    await tower.signIn(page);
    const operator = new Operator(page);
    await operator.open(tower.url);

    const modes = page.getByRole("navigation", { name: "Mode" }).getByRole("button");
    await expect(modes).toHaveText([/Direct/]);
    await expect(operator.banner("does not report obstacles")).toBeVisible();
    await page.keyboard.press("l");
    await expect(operator.region("Legend")).toContainText("Free corridor");
    await expect(operator.region("Legend")).not.toContainText(/Sensed space|Tracked|Lanes/);
    await page.keyboard.press("p");

    await page.keyboard.down("Shift");
    await page.keyboard.down("w");
    await page.keyboard.down("a");
    await poll(() => operator.state.pose.yaw).toBeGreaterThan(0.2);
    await page.keyboard.press("Space");
    await expect(operator.banner("Emergency stop")).toBeVisible();
    await operator.untilStanding();
    expect(errors).toEqual([]);
  } finally {
    cart.kill();
    await tower.stop();
  }
});
