import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { Tower } from "./tower";

const CLIENT = fileURLToPath(new URL("../../examples/protocol_client.py", import.meta.url));

/** Connects the example client, a vehicle that sends the least. */
export async function startCart(tower: Tower) {
  const env = await tower.vehicleEnv("cart");
  return spawn("python", [CLIENT, tower.url.replace("http", "ws")], { env });
}
