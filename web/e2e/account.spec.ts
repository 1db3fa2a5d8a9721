import { expect, type Page } from "@playwright/test";
import { expectAccessible } from "./accessibility";
import { startCart } from "./cart";
import { errorsOf, Operator, poll, test } from "./operator";
import { startTower } from "./tower";

const NAME = `<img src=x onerror=alert(1)>'; DROP TABLE--../`;

async function signIn(page: Page, name: string, password: string) {
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Password").fill(password);
  await page.keyboard.press("Enter");
}

test("an operator signs in, is demoted in mid-drive, and the audit log tells it", async ({
  page,
}) => {
  const errors = errorsOf(page);
  const tower = await startTower();
  const [cart, password] = await Promise.all([
    startCart(tower),
    tower.run("user", "add", NAME, "--generate"),
  ]);
  try {
    const operator = new Operator(page);
    await page.goto(tower.url);
    await signIn(page, NAME, "not the password");
    await expect(page.getByRole("alert")).toHaveText("The name or the password is wrong.");
    await expectAccessible(page);
    await signIn(page, NAME, password);
    await expect(operator.region("Signed in as")).toHaveText(`${NAME}operator`);
    await expect(page.getByRole("link", { name: "Audit" })).toHaveCount(0);

    await expect(operator.banner("does not report obstacles")).toBeVisible();
    await page.keyboard.down("Shift");
    await page.keyboard.down("w");
    await poll(() => operator.state?.speed_mps ?? 0).toBeGreaterThan(0.5);
    await tower.run("user", "role", NAME, "viewer");
    await expect(page.getByText(/role was changed.*control of cart/)).toBeVisible();
    await poll(async () => (await tower.get("/api/v1/vehicles"))[0]).toMatchObject({
      holder: null,
      phase: "minimal_risk_stop",
      speed_mps: 0,
    });
    await page.keyboard.up("w");
    await page.keyboard.up("Shift");

    await signIn(page, "admin", tower.password);
    await page.getByRole("link", { name: "Audit" }).click();
    await expect(page.getByRole("row", { name: "claimed" })).toContainText(NAME);
    await expect(page.getByRole("row", { name: "from operator to viewer" })).toContainText(NAME);
    await expect(page.locator("img[src=x]")).toHaveCount(0);
    await expectAccessible(page);

    await page.getByRole("link", { name: "Account" }).click();
    await page.getByLabel("Current password").fill(tower.password);
    await page.getByLabel("New password", { exact: true }).pressSequentially("w a s d 1 2 3");
    await page.getByLabel("New password again").fill("w a s d 1 2 3");
    await operator.button("Change password").click();
    await expect(page.getByText("Your password is changed")).toBeVisible();
    await signIn(page, "admin", "w a s d 1 2 3");
    await page.getByRole("link", { name: "Account" }).click();
    await operator.button("Sign out").click();
    await expect(page.getByText("You have signed out")).toBeVisible();
    expect(await page.context().cookies()).toEqual([]);
    expect(errors).toEqual([]);
  } finally {
    cart.kill();
    await tower.stop();
  }
});
