import { execFileSync } from "node:child_process";
import { compile } from "json-schema-to-typescript";

export const GENERATED_FILE = new URL("../src/protocol/generated.ts", import.meta.url);

/** The TypeScript for the pydantic models. Needs a `python` on PATH that has Farhelm installed. */
export async function protocolSource(): Promise<string> {
  const { schema, constants } = JSON.parse(
    execFileSync("python", ["-m", "farhelm_protocol.schema"], { encoding: "utf8" }),
  );
  const types = await compile(schema, "OperatorFrames", {
    additionalProperties: false,
    bannerComment: "// Written by `npm run generate` from the pydantic models. Do not edit.",
    ignoreMinAndMaxItems: true,
  });
  const declarations = Object.entries(constants).map(
    ([name, value]) => `export const ${name} = ${JSON.stringify(value)} as const;\n`,
  );
  return `${types}\n${declarations.join("")}`;
}
