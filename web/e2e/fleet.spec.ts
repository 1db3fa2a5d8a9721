import { expect, type Page } from "@playwright/test";
import { startDemo } from "./demo";
import { Operator, poll, test } from "./operator";

const openView = (page: Page, name: string) =>
  page.getByRole("navigation", { name: "Views" }).getByRole("link", { name }).click();

test("a call is claimed and handed back, and another is passed round", async ({ context }) => {
  const demo = await startDemo("--vehicles", "3", "--rtt-ms", "100");
  try {
    const [kim, alex] = [
      new Operator(await context.newPage()),
      new Operator(await context.newPage()),
    ];
    await kim.openWithoutVideo(demo.url);
    const calls = kim.region("Calls for help").getByRole("listitem");
    await expect(calls).toHaveText([
      /^car-2Urgent.*lorry/,
      /^car-1Normal.*building site/,
      /^car-3Low.*free bay/,
    ]);

    await openView(kim.page, "Fleet");
    const markers = kim.region("Map of the fleet").getByRole("button", { name: /^car-/ });
    await expect(markers).toHaveCount(3);
    await calls.getByRole("button", { name: "Claim car-1" }).click();
    await expect(kim.region("Control")).toContainText("You");
    await expect(kim.region("Vehicle")).toContainText("Building site");

    await expect(kim.button("Hand back")).toBeVisible();
    await kim.page.keyboard.press("y");
    await expect(kim.banner("Press Y again")).toBeVisible();
    expect(kim.sent.filter(({ type }) => type === "hand_back")).toEqual([]);
    await kim.button("Hand back").click();
    await expect(kim.hint).toContainText("needs no help");
    await expect(kim.region("Control")).toContainText("Nobody");
    await expect(calls).toHaveText([/^car-2/, /^car-3/]);

    // While car-1 finds its next problem.
    await calls.getByRole("button", { name: "Claim car-2" }).click();
    await expect(kim.region("Control")).toContainText("You");
    await alex.openWithoutVideo(demo.url);
    await expect(alex.button("Claim car-2")).toBeHidden();
    await alex.region("Calls for help").getByText("car-2").click();
    await alex.button("Ask for control").click();
    await kim.button("Decline").click();
    await expect(alex.banner("keeps control")).toBeVisible();
    await alex.page.keyboard.press("c");
    await kim.button("Hand over").click();
    await expect(alex.region("Control")).toContainText("You");

    await kim.button("Take over…").click();
    await kim.page.keyboard.press("Enter");
    await expect(kim.page.getByRole("alertdialog")).toBeHidden();
    expect(kim.sent.filter((each) => each.type === "claim" && each.take_over)).toEqual([]);
    await kim.button("Take over…").click();
    await kim.button("Take over").click();
    await expect(alex.banner("has taken control")).toBeVisible();
    await alex.page.close();

    await kim.button("Release").click();
    await expect(calls).toHaveText([/^car-2/, /^car-1.*traffic lights/, /^car-3/]);
  } finally {
    await demo.stop();
  }
});

test("from another view nothing drives or vouches, and Space stops", async ({ operator }) => {
  const { page } = operator;
  await page.keyboard.press("1");
  await poll(() => operator.state.mode).toBe("direct");
  for (const key of ["Shift", "KeyW"]) await page.keyboard.down(key);
  await poll(() => operator.direct?.asked_speed_mps).toBeGreaterThan(0);
  await page.evaluate(() => location.assign("#/fleet"));
  await expect(page.getByText("You are not looking at it")).toBeVisible();
  await expect(operator.region("Not on the map")).toContainText("car-1");
  for (const key of ["Shift", "KeyW"]) await page.keyboard.up(key);
  for (const key of ["Shift+KeyW", "Enter"]) await page.keyboard.press(key);
  await poll(() => operator.state.phase).toBe("minimal_risk_stop");
  const vouching = operator.sent.filter(({ type }) => type === "drive" || type === "presence");
  expect(vouching.at(-1)).toMatchObject({ hold: false, speed_mps: 0 });

  await page.getByRole("searchbox").pressSequentially("car 1");
  expect(operator.sent.filter(({ type }) => type === "emergency_stop")).toEqual([]);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Space");
  await poll(() => operator.state.phase).toBe("emergency_stop");
  await operator.button("Release").click();
  await operator.button("Unwatch").click();
  await expect(operator.button("STOP")).toBeHidden();
});
