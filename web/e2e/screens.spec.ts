import { expect, type Page } from "@playwright/test";
import { expectAccessible } from "./accessibility";
import { inLargeFleet, MARKUP } from "./largeFleet";
import { Operator, test } from "./operator";

/** Nothing that axe-core finds, no page that scrolls, and a stop button within reach. */
async function expectSound(page: Page) {
  await expectAccessible(page);
  const overflows = await page
    .locator(".workstation")
    .evaluate((all) => all.scrollWidth > all.clientWidth || all.scrollHeight > all.clientHeight);
  expect(overflows).toBe(false);
  await page.getByRole("button", { name: "STOP", exact: true }).click({ trial: true });
}

test("every mode, panel and view is sound on a small screen", async ({ operator }) => {
  const { page } = operator;
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("l", "p", "o");
  await expect(operator.region("Plots").locator("canvas")).toHaveCount(5);
  await expectSound(page);
  await press("l", "p", "o", "Space", "?");
  await expect(operator.banner("Emergency stop")).toBeVisible();
  await expectSound(page);
  await press("Escape", "Enter");
  await expect(operator.region("Vehicle status")).toContainText("Engaged");
  for (const [key, shown] of [
    ["3", operator.region("Suggestions")],
    ["5", page.getByLabel("Goal status")],
    ["4", page.getByLabel("Following")],
    ["1", operator.region("Direct driving")],
    ["k", page.getByRole("dialog")],
  ] as const) {
    await press(key);
    await expect(shown).toBeVisible();
    await expectSound(page);
  }
  await press("Escape");
  const views = await page.getByRole("navigation", { name: "Views" }).getByRole("link").all();
  for (const view of views.slice(1)) {
    await view.click();
    await expect(view).toHaveAttribute("aria-current", "page");
    await expectSound(page);
  }
});

test("a viewer finds one of 100 vehicles, whose words stay text", async ({ page, demoUrl }) => {
  await inLargeFleet(page, "viewer");
  const viewer = new Operator(page);
  await viewer.openWithoutVideo(demoUrl);
  await expect(viewer.hint).toContainText("as a viewer");
  await expect(viewer.region("The tower's alerts")).toContainText(MARKUP);
  const refused =
    /Claim|control|Take over|Hand back|Engage|Corridor|speed limit|link|Scenario|Undo/i;
  await expect(
    page.getByRole("button", { name: refused }).filter({ hasNotText: /van-/ }),
  ).toHaveCount(0);
  await expect(page.getByRole("combobox")).toHaveCount(0);

  await page.getByRole("link", { name: "15 more" }).click();
  const rows = viewer.region("Vehicles").getByRole("rowheader");
  await expect(rows).toHaveCount(100);
  await expect(viewer.region("Not on the map").getByRole("button")).toHaveCount(11);
  await expect(viewer.button(/^Claim/)).toHaveCount(0);
  await expectSound(page);
  await page.getByRole("searchbox").fill("offline");
  await expect(rows).toHaveText(["van-7", "van-27", "van-47", "van-67", "van-87"]);
  await viewer.region("Map of the fleet").getByRole("button", { name: "van-47" }).click();
  await expect(viewer.region("Chosen vehicle")).toContainText(MARKUP);
  await expect(page.locator("main img, main b")).toHaveCount(0);
});
