import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Page } from "@playwright/test";

/** Starts `farhelm tower` for the first time, on a free port and with a data folder of its own. */
export async function startTower(...options: string[]) {
  const folder = mkdtempSync(join(tmpdir(), "farhelm-"));
  const env = { ...process.env, FARHELM_DATA_DIR: folder, FARHELM_NATS: "" };
  const tower = spawn("farhelm", ["tower", "--port=0", ...options], { env });
  const [, url = "", password = ""] = await new Promise<string[]>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer) => {
      output += chunk;
      const found = output.match(/is at (\S+).*password {2}(\S+)\n/s);
      if (found) resolve(found);
    };
    tower.stdout.on("data", read);
    tower.stderr.on("data", read);
    tower.on("error", reject);
    tower.on("exit", (code) => reject(new Error(`farhelm tower ended with ${code}:\n${output}`)));
  });
  const answer = await fetch(`${url}/api/v1/session`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ name: "admin", password }),
  });
  const [cookie = ""] = answer.headers.get("Set-Cookie")?.split(";") ?? [];
  const [name = "", value = ""] = cookie.split("=");
  /** Runs `farhelm user` or `farhelm token` on this tower's data, and returns what it prints. */
  const run = async (...words: string[]) =>
    (await promisify(execFile)("farhelm", words, { env })).stdout.trim();
  return {
    url,
    password,
    run,
    /** The environment for a vehicle of this name. */
    async vehicleEnv(vehicle: string) {
      return { ...process.env, FARHELM_TOKEN: await run("token", "create", vehicle) };
    },
    /** As the first supervisor, without the sign-in screen. */
    signIn: (page: Page, at = url) => page.context().addCookies([{ name, value, url: at }]),
    get: async (route: string) => (await fetch(url + route, { headers: { cookie } })).json(),
    async stop() {
      if (tower.exitCode === null && tower.kill("SIGKILL")) await once(tower, "exit");
      rmSync(folder, { recursive: true });
    },
  };
}

export type Tower = Awaited<ReturnType<typeof startTower>>;
