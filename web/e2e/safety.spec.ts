import { expect } from "@playwright/test";
import { Operator, poll, test } from "./operator";

test("Space latches a stop from any control, and engaging resumes", async ({ operator }) => {
  await operator.setLink("slow");
  await operator.placeAt(52);
  await operator.untilDriving();
  await operator.button("Cancel").focus();
  await operator.page.keyboard.press("Space");
  await expect(operator.banner("Emergency stop")).toBeVisible();
  await operator.untilStanding();
  await operator.button("Wider").click();
  await poll(() => operator.corridor?.segments[0].left_m[0]).toBeCloseTo(5.5);
  expect(operator.state.phase).toBe("emergency_stop");
  await operator.page.keyboard.press("Enter");
  await operator.untilDriving();
});

test("a cut link looks stale, and the vehicle stops by itself", async ({ operator }) => {
  await operator.placeAt(52);
  await operator.untilDriving();
  await operator.button("Cut the link").click();
  await expect(operator.canvas).toHaveAttribute("data-stale", "true");
  await expect(operator.region("Speed")).toContainText("–");
  await expect(operator.banner("stale")).toContainText(/([5-9]|\d\d) s/);
  await operator.button("Restore the link").click();
  await expect(operator.canvas).toHaveAttribute("data-stale", "false");
  await expect(operator.banner("Minimal-risk stop")).toBeVisible();
  await operator.button("Engage again").click();
  await expect(operator.region("Vehicle status")).toContainText("Engaged");
});

test("a reload restores control and the corridor", async ({ operator }) => {
  await operator.placeAt(16);
  await operator.button("Lower the speed limit").click();
  await expect(operator.corridorStatus).toHaveText("1 segment accepted");
  await operator.page.reload();
  await expect(operator.region("Control")).toContainText("You");
  await expect(operator.region("Limit")).toContainText("10");
  await expect(operator.corridorStatus).toHaveText("1 segment accepted");
  await operator.button("Undo").click();
  await expect(operator.corridorStatus).toHaveText("No corridor");
});

test("a watcher can stop the vehicle but not steer it", async ({ operator, context, demoUrl }) => {
  const viewer = new Operator(await context.newPage());
  await viewer.openWithoutVideo(demoUrl);
  await operator.placeAt(16);
  await expect(viewer.corridorStatus).toHaveText("1 segment accepted");
  await expect(viewer.region("Control")).toContainText("Operator");
  await expect(viewer.button("Cancel")).toBeDisabled();
  await viewer.button("STOP").click();
  await expect(operator.banner("Emergency stop")).toBeVisible();
  await operator.button("Release").click();
  await viewer.button("Take control").click();
  await expect(operator.hint).toContainText("You are watching");
  await viewer.button("Release").click();
});
