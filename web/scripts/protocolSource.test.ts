import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { GENERATED_FILE, protocolSource } from "./protocolSource.ts";

test("the generated types match the pydantic models", { timeout: 60_000 }, async () => {
  expect(readFileSync(GENERATED_FILE, "utf8"), "run `npm run generate`").toBe(
    await protocolSource(),
  );
});
