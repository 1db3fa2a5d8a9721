import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const NARROW_STREET = "A narrow vehicle";

const CAR = new URL("../../vehicle_agent/farhelm_agent/profiles/car.toml", import.meta.url);
const STREET = `
title = "${NARROW_STREET}"
vehicle = "narrow.toml"
start = [0, -1.9, 0]
route = [[0, -1.9], [60, -1.9]]
road = [{centre = [[-30, 0], [90, 0]]}]
`;

/** A user's own scenario, which a demo offers beside the built-in ones. Returns its path. */
export function writeNarrowStreet(folder: string): string {
  mkdirSync(folder, { recursive: true });
  const narrow = readFileSync(CAR, "utf8").replace(/^width_m = .*/m, "width_m = 1.3");
  writeFileSync(join(folder, "narrow.toml"), narrow);
  writeFileSync(join(folder, "street.toml"), STREET);
  return join(folder, "street.toml");
}
