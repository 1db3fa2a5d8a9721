import { expect } from "@playwright/test";
import { FakePad, PAD } from "./gamepad";
import { DRIVE, type Operator, poll, test } from "./operator";

/** Where the page last said that the virtual vehicle is. */
const headOf = ({ sent }: Operator) =>
  sent.findLast((message) => message.type === "virtual_trail")?.head;

test("the virtual vehicle goes through the building site, and the real one round", async ({
  operator,
}) => {
  const { page } = operator;
  await operator.setLink("slow");
  await page.keyboard.press("4");
  await expect(operator.hint).toContainText("Drive the virtual vehicle");
  await page.keyboard.down("Shift");
  await page.keyboard.down("w");
  await expect(page.getByLabel("Following")).toHaveText("On a detour", DRIVE);
  await poll(() => operator.state?.pose.y, DRIVE).toBeGreaterThan(0);
  expect(headOf(operator).y).toBeCloseTo(-1.9, 0);

  // The rest by mouse, on a still map: it stops with its bumper at the pointer.
  await poll(() => headOf(operator).x, DRIVE).toBeGreaterThan(54);
  await page.keyboard.up("w");
  await page.keyboard.up("Shift");
  await page.keyboard.press("t");
  await poll(async () => (await operator.view()).origin).not.toBeNull();
  await page.keyboard.press("f");
  await page.keyboard.press("-");
  await page.waitForTimeout(500);
  await operator.pointAt([74, -1.9]);
  await page.mouse.down();
  await expect(operator.banner("Arrived without contact")).toBeVisible(DRIVE);
  await page.mouse.up();
});

test.describe(() => {
  test.use({ scenario: "Closed road" });

  test("it takes over a moving vehicle, waits on its leash and snaps back", async ({
    operator,
  }) => {
    const { page } = operator;
    await operator.setLink("slow");
    await operator.placeAt(20);
    await operator.untilDriving();
    await page.keyboard.press("4");
    await page.keyboard.down("Shift");
    await page.keyboard.down("w");
    await poll(() => operator.state?.driving_mode).toBe("virtual");
    await expect(page.getByLabel("Following")).toHaveText("Waiting on the leash", DRIVE);
    expect(headOf(operator).x).toBeGreaterThan(35);
    expect(operator.state.pose.x).toBeLessThan(26.2);

    await page.keyboard.press("b");
    await expect(page.getByLabel("Following")).toHaveText("Riding with the vehicle");
    await page.keyboard.up("w");
    await page.keyboard.up("Shift");
    await operator.untilStanding();

    const pad = new FakePad(page);
    await pad.plug();
    await pad.tap(PAD.throttle);
    await pad.tap(PAD.gear);
    await pad.button(PAD.hold, 1);
    await pad.button(PAD.throttle, 1);
    await poll(() => operator.state?.speed_mps).toBeLessThan(-0.3);
  });
});
