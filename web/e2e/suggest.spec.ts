import { expect } from "@playwright/test";
import { FakePad, PAD } from "./gamepad";
import { DRIVE, type Operator, poll, test } from "./operator";

const offered = (operator: Operator) => operator.region("Suggestions").getByRole("button");

test.use({ scenario: "Crossroads" });

async function askForPaths(operator: Operator) {
  await operator.page.keyboard.press("3");
  await expect(offered(operator).first()).toBeVisible();
}

test("picked paths lead through the crossroads to the destination", async ({ operator }) => {
  const { keyboard } = operator.page;
  await operator.setLink("slow");
  await askForPaths(operator);
  await expect(offered(operator)).toHaveText(["Left", "Straight", "Right"]);
  await operator.drag([17.75, 12]);
  await expect(operator.hint).toContainText("Left is marked");
  expect(operator.state.driving_mode).toBeNull();
  await operator.drag([17.75, 12]);
  await operator.untilDriving();

  // Suggestions are renewed as the vehicle moves, so a pick may be refused and need repeating.
  await expect(async () => {
    if (await operator.button("Stop at destination").isEnabled()) return;
    // They run from left to right, and the street to the north is the leftmost way.
    // Whoever came by Tab has left the focus on a button, which this Enter must not press.
    await operator.button("Cancel").focus();
    await keyboard.press("Escape");
    await keyboard.press("n");
    await keyboard.press("Enter");
    await expect(operator.button("Stop at destination")).toBeEnabled({ timeout: 1500 });
  }).toPass({ ...DRIVE, intervals: [100] });
  await keyboard.press("d");
  await operator.button("Confirm").click();
  await expect(operator.banner("Arrived without contact")).toBeVisible(DRIVE);
});

test.describe(() => {
  test.use({ scenario: "Dead end" });

  test("a way back out of the dead end is picked, and edited as a corridor", async ({
    operator,
  }) => {
    const { keyboard } = operator.page;
    await askForPaths(operator);
    await expect(operator.hint).toContainText("a way back");
    await keyboard.press("ArrowDown");
    await keyboard.press("Enter");
    await operator.button("Edit as corridor").click();
    await expect(operator.corridorStatus).toHaveText(/\d segments accepted/);
    expect(operator.corridor.segments.every(({ reverse }) => reverse)).toBe(true);
    await operator.button("Wider").click();
    await poll(() => operator.corridor.segments[0].left_m[0]).toBeCloseTo(5.5);
    await poll(() => operator.state.driving_mode).toBe("corridor");
    await poll(() => operator.state.speed_mps).toBeLessThan(-0.5);
  });
});

test("a gamepad steps through the suggestions, and confirms one", async ({ operator }) => {
  await askForPaths(operator);
  await expect(offered(operator)).toHaveText(["Left", "Straight", "Right"]);
  const pad = new FakePad(operator.page);
  await pad.plug();
  await pad.tap(PAD.confirm);
  await pad.tap(PAD.next);
  await expect(operator.hint).toContainText("Left is marked");
  await pad.tap(PAD.previous);
  await expect(operator.hint).toContainText("Right is marked");
  expect(operator.sent.filter(({ type }) => type === "pick_suggestion")).toEqual([]);
  await pad.tap(PAD.confirm);
  await poll(() => operator.state.driving_mode).toBe("suggest");
});
