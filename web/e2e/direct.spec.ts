import { expect } from "@playwright/test";
import { FakePad, GAMEPAD, PAD } from "./gamepad";
import { type Operator, poll, test } from "./operator";

async function selectDirect(operator: Operator) {
  await operator.button("Direct").click();
  await poll(() => operator.state?.mode).toBe("direct");
}

const lastDrive = (operator: Operator) => poll(() => operator.drives.at(-1));

test("a gamepad drives until the vehicle holds back, and then reverses", async ({ operator }) => {
  await operator.setLink("slow");
  const pad = new FakePad(operator.page);
  // A trigger that was never touched reports mid-travel.
  await pad.plug({ ...GAMEPAD, buttons: GAMEPAD.buttons.with(PAD.throttle, 0.5) });
  await selectDirect(operator);
  expect(operator.drives).toEqual([]);
  await pad.button(PAD.hold, 1);
  await expect(operator.hint).toContainText("Press the throttle once");
  await lastDrive(operator).toMatchObject({ hold: true });
  expect(operator.drives.filter(({ speed_mps }) => speed_mps > 0)).toEqual([]);

  await pad.button(PAD.throttle, 0);
  await pad.button(PAD.throttle, 1);
  await pad.tap(PAD.left);
  await pad.button(PAD.horn, 1);
  await poll(() => operator.state).toMatchObject({ indicator: "left", horn: true });
  await pad.button(PAD.horn, 0);
  await operator.untilDriving();
  await pad.tap(PAD.gear);
  await expect(operator.banner("Stop before changing gear")).toBeVisible();
  await expect(operator.page.getByLabel("Adapted speed limit")).toContainText("Slow link");
  await expect(operator.page.getByLabel("Why")).toContainText("obstacle");
  await poll(pad.rumbles).toBeGreaterThan(0);
  await operator.untilStanding();
  const stoppedAt = operator.state.pose.x;
  expect(stoppedAt).toBeLessThan(21.8 - 3.76);

  await pad.button(PAD.throttle, 0);
  await pad.tap(PAD.gear);
  await pad.axis(0, -1);
  await pad.button(PAD.throttle, 1);
  await poll(() => operator.state.speed_mps).toBeLessThan(-0.5);
  expect(operator.state.steer_rad).toBeGreaterThan(0.1);

  // Hold-to-drive is let go with the stick and the throttle still pushed.
  await pad.button(PAD.hold, 0);
  expect(operator.drives.at(-1)).toMatchObject({ hold: false, speed_mps: 0, steering: 1 });
  await operator.untilStanding();
});

test("the horn sounds without hold-to-drive, and moves nothing", async ({ operator }) => {
  await selectDirect(operator);
  await operator.page.keyboard.down("h");
  await poll(() => operator.state.horn).toBe(true);
  await operator.page.keyboard.up("h");
  await poll(() => operator.state.horn).toBe(false);
  expect(operator.drives.filter(({ hold, speed_mps }) => hold || speed_mps)).toEqual([]);
  expect(operator.state).toMatchObject({ phase: "engaged", driving_mode: null });
});

test("a pad stops any mode, and brakes the vehicle by dropping out", async ({ operator }) => {
  const pad = new FakePad(operator.page);
  await pad.plug();
  await pad.tap(PAD.stop);
  await expect(operator.banner("Emergency stop")).toBeVisible();
  await operator.button("Direct").click();
  await pad.button(PAD.hold, 1);
  await pad.button(PAD.throttle, 1);
  await pad.tap(PAD.engage);
  await expect(operator.hint).toContainText("Let go of hold-to-drive");
  expect(operator.drives).toEqual([]);
  await pad.button(PAD.hold, 0);
  await pad.button(PAD.hold, 1);
  await operator.untilDriving();

  await pad.unplug();
  const sent = operator.drives.length;
  await expect(operator.banner("disconnected")).toBeVisible();
  await expect(operator.banner("Minimal-risk stop")).toBeVisible();
  await operator.untilStanding();
  expect(operator.drives.slice(sent - 1)).toMatchObject([{ hold: false }]);
});

const LOOKING_AWAY = {
  "losing the focus": () => window.dispatchEvent(new Event("blur")),
  "hiding the tab": () => {
    Object.defineProperty(document, "visibilityState", { value: "hidden", configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
  },
};

for (const [title, lookAway] of Object.entries(LOOKING_AWAY)) {
  test(`${title} with keys held clears them and vouches for nobody`, async ({ operator }) => {
    const { page } = operator;
    await selectDirect(operator);
    for (const key of ["Shift", "KeyW", "ArrowLeft"]) await page.keyboard.down(key);
    await poll(() => operator.direct?.asked_speed_mps).toBeGreaterThan(0);
    await page.evaluate(lookAway);
    await poll(() => operator.state.phase).toBe("minimal_risk_stop");
    const vouching = operator.sent.filter(({ type }) => type === "drive" || type === "presence");
    expect(vouching.at(-1)).toMatchObject({ hold: false, speed_mps: 0, steering: 0 });
  });
}

test("a wheel with reversed pedals and a hat is calibrated and remembered", async ({
  operator,
}) => {
  const { page } = operator;
  const pad = new FakePad(page);
  const untouched = { id: "Test wheel", mapping: "", axes: Array(10).fill(0), buttons: [0, 0, 0] };
  const rest = [0, 0, 1, 0, 0, 1, 0, 0, 0, 1.286];
  await pad.plug(untouched);
  await selectDirect(operator);
  await expect(operator.hint).toContainText("needs calibrating");
  await operator.button("Devices").click();
  await operator.button("Calibrate").click();
  await pad.plug({ ...untouched, axes: rest });
  await operator.button("All at rest").click();
  const strokes = [
    ["Steer left", 0, -0.5],
    ["Steer right", 0, 0.5],
    ["the throttle", 5, -1],
    ["the brake", 2, -1],
    ["Hold to drive", 9, -1],
    ["Emergency stop", 9, 0.143],
  ] as const;
  for (const [asked, axis, full] of strokes) {
    await expect(page.getByRole("heading", { name: asked })).toBeVisible();
    await pad.axis(axis, full);
    await pad.axis(axis, rest[axis]);
  }
  await expect(page.getByRole("heading", { name: "Change gear" })).toBeVisible();
  await operator.button("Save").click();

  await page.reload();
  await expect(operator.region("Direct driving")).toBeVisible();
  await operator.button("Video off").click();
  await pad.plug(untouched);
  await pad.axis(9, -1);
  await pad.axis(0, 0.25);
  await lastDrive(operator).toMatchObject({ hold: true, speed_mps: 0 });
  await pad.axis(5, 1);
  await pad.axis(5, -1);
  const asked = { steering: expect.closeTo(-0.5, 1), speed_mps: expect.closeTo(50 / 3.6) };
  await lastDrive(operator).toMatchObject(asked);
  await pad.axis(9, 0.143);
  await expect(operator.banner("Emergency stop")).toBeVisible();
});

test("the stick takes over from a corridor and hands back, all on the move", async ({
  operator,
}) => {
  const { page } = operator;
  await operator.setLink("slow");
  await page.keyboard.press("f");
  await operator.placeAt(58);
  await operator.untilDriving();
  await selectDirect(operator);
  expect([operator.state.driving_mode, operator.drives]).toEqual(["corridor", []]);
  await page.getByLabel("On-screen stick").hover();
  const { x, y, width } = await page.getByLabel("On-screen stick").boundingBox();
  await page.mouse.down();
  await page.mouse.move(x + width / 2, y + width / 2 - 30);
  await poll(() => operator.state.driving_mode).toBe("direct");

  await page.keyboard.press("2");
  await page.mouse.up();
  const sent = operator.drives.length;
  await operator.drag([42, 1.5], [48, 1.5]);
  await expect(operator.corridorStatus).toHaveText("1 segment accepted");
  await poll(() => operator.state).toMatchObject({ phase: "engaged", driving_mode: "corridor" });
  expect(operator.corridor.start.x).toBeGreaterThan(1);
  expect(operator.drives).toHaveLength(sent);
});
