import { expect } from "@playwright/test";
import { NARROW_STREET } from "./narrowStreet";
import { poll, test } from "./operator";

test.use({ scenario: NARROW_STREET });

test("the learned planner says so when it leaves a vehicle to CHOMP", async ({
  operator,
  page,
}) => {
  await operator.placeAt(20);
  await page.getByLabel("Planner").selectOption("learned");
  await poll(() => operator.state?.options.planner).toBe("learned");
  const notice = operator.banner("not trained for this vehicle's width, so CHOMP plans instead");
  await expect(notice).toBeVisible();
  await operator.untilDriving();
  await page.getByLabel("Planner").selectOption("chomp");
  await expect(notice).toBeHidden();
});
