// Bundles the product into dist/. Name parts (cli, app, window) to build only those.
import { chmodSync } from "node:fs";
import { builtinModules } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "vite";

const at = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Everything but Electron and the native SQLite module is bundled, so that little loads at start. */
const bundle = (entry, outDir, fileName, { emptyOutDir = true, banner } = {}) =>
  build({
    configFile: false,
    logLevel: "warn",
    root: at(""),
    ssr: { noExternal: true },
    build: {
      ssr: at(entry),
      outDir,
      emptyOutDir,
      target: "node20",
      rolldownOptions: {
        external: ["electron", "original-fs", "@photostructure/sqlite", ...builtinModules],
        output: { format: "cjs", entryFileNames: fileName, chunkFileNames: "[name].cjs", banner },
      },
    },
  });

const parts = {
  async cli() {
    const banner = (chunk) => (chunk.isEntry ? "#!/usr/bin/env node" : "");
    await bundle("electron/cli/main.ts", "dist/cli", "sluice.cjs", { banner });
    chmodSync(at("dist/cli/sluice.cjs"), 0o755);
  },
  async app() {
    await bundle("electron/main.ts", "dist/app", "main.cjs");
    await bundle("electron/preload.ts", "dist/app", "preload.cjs", { emptyOutDir: false });
  },
  window: () =>
    build({
      configFile: false,
      logLevel: "warn",
      root: at("renderer"),
      base: "./",
      build: {
        outDir: at("dist/window"),
        emptyOutDir: true,
        target: "chrome130",
        chunkSizeWarningLimit: 2000,
      },
    }),
};

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : Object.keys(parts)) await parts[name]();
