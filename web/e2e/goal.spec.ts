import { expect } from "@playwright/test";
import { DRIVE, type Operator, test } from "./operator";

test.use({ scenario: "Car park" });

async function inCarPark(operator: Operator) {
  await operator.page.keyboard.press("5");
  // On a busy machine, a following map would slide between aiming and pressing.
  await operator.page.keyboard.press("f");
  return operator.page.getByLabel("Goal status");
}

test("the ghost is dragged into a bay, and the car backs in once confirmed", async ({
  operator,
}) => {
  await operator.setLink("slow");
  const status = await inCarPark(operator);
  await operator.drag([14.6, -5.8], [14.6, -1]);
  await expect(operator.hint).toContainText("That place is occupied");
  await expect(operator.button("Confirm")).toBeDisabled();

  await operator.drag([14.6, -5.8], [17.6, -5.8]);
  await expect(status).toContainText("reversal");
  expect(operator.state.speed_mps).toBe(0);
  await operator.button("Confirm").click();
  await expect(operator.page.getByTitle("Reversing")).toBeVisible(DRIVE);
  await expect(status).toHaveText("At the goal", DRIVE);
  await expect(operator.banner("Arrived without contact")).toBeVisible();
  const { x, y, yaw } = operator.state.pose;
  expect(Math.hypot(x - 17.6, y + 7.2)).toBeLessThan(0.3);
  expect(Math.abs(yaw - Math.PI / 2)).toBeLessThan(0.06);
});

test("goals are set by keyboard, discarded, queued and cancelled", async ({ operator }) => {
  const status = await inCarPark(operator);
  const press = (key: string) => operator.page.keyboard.press(key);
  const propose = async () => {
    await press("ArrowRight");
    await press("Enter");
    await expect(status).toContainText("forward");
  };
  await propose();
  await press("Escape");
  await expect(status).toHaveText("No goal");

  // A stopped vehicle cannot reach the first goal before the second is set.
  await press("Space");
  await expect(operator.button("Engage again")).toBeVisible();
  for (const standing of ["Goal confirmed", "2 goals confirmed"]) {
    await propose();
    await operator.button("Confirm").click();
    await expect(status).toHaveText(standing);
  }
  await press("x");
  await expect(status).toHaveText("No goal");
});
