import { defineConfig } from "vitest/config";

export default defineConfig({
  build: { outDir: "../server/farhelm_server/static", emptyOutDir: true },
  test: { include: ["src/**/*.test.ts", "scripts/*.test.ts"] },
});
