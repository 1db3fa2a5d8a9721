import { defineConfig } from "vitest/config";

export default defineConfig({
  build: { outDir: "../server/farhelm_server/static", emptyOutDir: true },
  test: {
    include: ["src/**/*.test.ts", "scripts/*.test.ts"],
    // A process for each file would take longer than the tests do.
    isolate: false,
  },
});
