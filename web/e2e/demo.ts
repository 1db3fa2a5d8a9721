import { spawn } from "node:child_process";
import { once } from "node:events";

/** Starts `farhelm demo` from PATH on a free port, and resolves once it has printed its URL. */
export async function startDemo(...options: string[]) {
  const demo = spawn("farhelm", ["demo", ...options, "--no-open", "--port", "0"]);
  const url = await new Promise<string>((resolve, reject) => {
    let output = "";
    const read = (chunk: Buffer) => {
      output += chunk;
      const found = output.match(/http:\/\/127\.0\.0\.1:[1-9]\d*(?=\D)/);
      if (found) resolve(found[0]);
    };
    demo.stdout.on("data", read);
    demo.stderr.on("data", read);
    demo.on("error", reject);
    demo.on("exit", (code) => reject(new Error(`farhelm demo ended with ${code}:\n${output}`)));
  });
  return {
    url,
    async stop() {
      if (demo.exitCode !== null || demo.signalCode !== null) return;
      demo.kill();
      await once(demo, "exit");
    },
  };
}
