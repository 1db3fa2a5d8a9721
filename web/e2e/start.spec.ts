import { expect } from "@playwright/test";
import { poll, test } from "./operator";

test("the start can be moved, but not onto the kerb", async ({ operator }) => {
  const boot = operator.boot;
  await operator.button("Move the start").click();
  await expect(operator.hint).toContainText("where the vehicle should start");
  await operator.drag([5, -9]);
  await expect(operator.page.getByText("There the vehicle would touch")).toBeVisible();
  expect(operator.boot).toBe(boot);
  await operator.drag([10, 1.75], [4, 1.75]);
  await poll(() => operator.boot !== boot && operator.state?.phase).toBe("waiting");
  const { x, y, yaw } = operator.state.pose;
  expect(Math.hypot(x - 10, y - 1.75)).toBeLessThan(0.3);
  expect(Math.cos(yaw)).toBeCloseTo(-1);
  await expect(operator.button("Move the start")).toHaveAttribute("aria-pressed", "false");
});
