import { expect } from "@playwright/test";
import { DRIVE, poll, test } from "./operator";

test("drags straight along the route pass the building site at 500 ms", async ({ operator }) => {
  await operator.setLink("slow");
  await operator.page.keyboard.press("o");
  await expect(operator.region("Cameras")).toContainText("H.264");
  // What a newcomer does: the corridor's middle runs through the fence, the skip and the digger.
  await operator.placeAt(58);
  await expect(operator.region("Control")).toContainText("You");
  await poll(() => operator.state?.pose.x, DRIVE).toBeGreaterThan(25);
  // On a busy machine, a following map would slide between aiming and pressing.
  await operator.page.keyboard.press("f");
  await operator.placeAt(70);
  await operator.button("Plots").click();
  await expect(operator.region("Plots").locator("canvas")).toHaveCount(5);
  await expect(operator.region("Loop age")).toContainText(/\d{3} ms/);
  await expect(operator.banner("Arrived without contact")).toBeVisible(DRIVE);
});

test("a corridor is pending at once, then reshaped, undone and cancelled", async ({ operator }) => {
  // A still map and a standing vehicle, so that a handle stays where it was aimed at.
  await operator.page.keyboard.press("f");
  await operator.page.keyboard.press("Space");
  await expect(operator.button("Engage again")).toBeVisible();
  await operator.button("Cut the link").click();
  await operator.placeAt(16);
  await expect(operator.corridorStatus).toHaveText("1 segment, pending");
  await operator.button("Restore the link").click();
  await expect(operator.corridorStatus).toHaveText("1 segment accepted");

  const leftM = () => operator.corridor?.segments[0].left_m[2];
  await operator.drag([8, 3.1], [8, 1.1]);
  await poll(leftM).toBeCloseTo(3, 0);
  await operator.button("Undo").click();
  await poll(leftM).toBe(5);
  await operator.button("Wider").click();
  await poll(leftM).toBeCloseTo(5.5);

  await operator.drag([30, -1.9], [24, -1.9]);
  await expect(operator.banner("Too sharp")).toBeVisible();
  await operator.button("Cancel").click();
  await expect(operator.corridorStatus).toHaveText("No corridor");
  await poll(() => operator.corridor).toBeNull();
});

test("a click behind the vehicle reverses it", async ({ operator }) => {
  await operator.drag([-7, -1.9]);
  await expect(operator.page.getByTitle("Reversing")).toBeVisible();
  await poll(() => operator.state?.pose.x).toBeLessThan(-2);
  await operator.page.keyboard.press("z");
  await expect(operator.corridorStatus).toHaveText("No corridor");
});

test.describe(() => {
  test.use({ scenario: "Closed road" });

  test("a closed road, tried by keyboard, ends in a stop with its reason", async ({ operator }) => {
    await expect(operator.region("Vehicle")).toContainText("barrier");
    for (let i = 0; i < 40; i++) await operator.page.keyboard.press("ArrowRight");
    await operator.page.keyboard.press("Enter");
    await operator.untilDriving();
    await expect(operator.hint).toContainText("No way through", DRIVE);
    await operator.untilStanding();
    expect(operator.state.pose.x).toBeLessThan(26.2);
    await expect(operator.region("Vehicle status")).toContainText(operator.state.reason.text);
  });
});
