import {
  appendFileSync,
  chmodSync,
  existsSync,
  readFileSync,
  readdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { builtinModules } from "node:module";
import { join } from "node:path";
import { ensureDependencies } from "./dependencies.mjs";
import { buildExtension } from "./extension.mjs";
import { SetupError, at } from "./run.mjs";

/** Libraries' "use client" is meant for server rendering, and one more small chunk does no harm. */
const HARMLESS = new Set(["MODULE_LEVEL_DIRECTIVE", "INEFFECTIVE_CHUNK_OPTIMIZATION"]);
const onLog = (level, log, print) => HARMLESS.has(log.code) || print(level, log);

async function vite({ build, ...config }) {
  const library = await import("vite");
  await library.build({
    configFile: false,
    logLevel: "warn",
    ...config,
    build: {
      emptyOutDir: true,
      license: { fileName: "licenses.md" },
      ...build,
      rolldownOptions: { ...build.rolldownOptions, onLog },
    },
  });
}

/** ssh2 tries these, and does without. They are not shipped. */
const SSH_ADDONS = ["cpu-features", /sshcrypto\.node$/];

/** Only plist's binary reader is used, and its XML libraries would otherwise load with every list. */
const PLIST_MODULES = /node_modules[\\/](?:plist|@xmldom|xmlbuilder)[\\/]/;

/** Everything but Electron and the native SQLite module is bundled, so that little loads at start. */
const forNode = (entry, fileName, build, shebang = "") =>
  vite({
    root: at(),
    ssr: { noExternal: true },
    build: {
      ...build,
      ssr: at(entry),
      target: "node20",
      rolldownOptions: {
        external: [
          "electron",
          "original-fs",
          "@photostructure/sqlite",
          ...SSH_ADDONS,
          ...builtinModules,
        ],
        treeshake: { moduleSideEffects: [{ test: PLIST_MODULES, sideEffects: false }] },
        output: {
          format: "cjs",
          // Node reads ASCII several times as fast as other text.
          charset: "ascii",
          comments: false,
          banner: ({ isEntry }) => (isEntry ? shebang : ""),
          entryFileNames: fileName,
          chunkFileNames: "[name].cjs",
          dynamicImportInCjs: false,
        },
      },
    },
  });

const forPage = (root, outDir) =>
  vite({
    root: at(root),
    base: "./",
    build: { outDir, target: "chrome130", chunkSizeWarningLimit: 2000 },
  });

/** MPL-2.0 §3.2 has us tell those who get mediabunny where its source is. */
function mediabunnyNotice() {
  const { version } = JSON.parse(readFileSync(at("node_modules/mediabunny/package.json"), "utf8"));
  return `
## Source code

join-worker.cjs contains mediabunny ${version}, unchanged, under the Mozilla Public License 2.0.
Its source is at https://github.com/Vanilagy/mediabunny/tree/v${version} and in the npm package
mediabunny@${version}.
`;
}

/** The worker that joins videos is one file, and shares no chunk with the main thread. */
async function joinWorker(outDir) {
  const licenses = "join-worker.licenses.md";
  await forNode("electron/engine/kinds/video/join/worker.ts", "join-worker.cjs", {
    outDir,
    emptyOutDir: false,
    license: { fileName: licenses },
  });
  appendFileSync(join(outDir, licenses), mediabunnyNotice());
}

const PARTS = {
  async cli(outDir) {
    await forNode("electron/cli/main.ts", "sluice.cjs", { outDir }, "#!/usr/bin/env node");
    chmodSync(join(outDir, "sluice.cjs"), 0o755);
    await joinWorker(outDir);
  },
  async app(outDir) {
    await forNode("electron/entry.ts", "main.cjs", { outDir });
    await joinWorker(outDir);
    await forNode("electron/preload.ts", "preload.cjs", {
      outDir,
      emptyOutDir: false,
      license: false,
    });
  },
  extension: (outDir) => buildExtension(vite, outDir),
  async window(outDir) {
    await forPage("renderer", outDir);
    // Built apart, so that the main window still starts from one script.
    await forPage("renderer/drop-target", join(outDir, "drop-target"));
  },
};

const SOURCES = [
  "electron",
  "extension",
  "renderer",
  "shared",
  "scripts/lib",
  "package.json",
  "package-lock.json",
];

function lastChange(path) {
  const stats = statSync(path);
  const children = stats.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats.mtimeMs, ...children.map((name) => lastChange(join(path, name))));
}

/** Builds parts of `dist/`: by default all of them, and only if a source has changed. */
export async function ensureBuilt({ parts = Object.keys(PARTS), force = false } = {}) {
  await ensureDependencies();
  const changedAt = Math.max(...SOURCES.map((source) => lastChange(at(source))));
  for (const part of parts) {
    if (!Object.hasOwn(PARTS, part))
      throw new SetupError(`The parts are: ${Object.keys(PARTS).join(", ")}.`);
    // Emptying the folder removes the stamp, so a build that broke off is not taken for whole.
    const stamp = at(`dist/${part}/.built`);
    const builtFrom = existsSync(stamp) ? Number(readFileSync(stamp, "utf8")) : undefined;
    if (!force && builtFrom === changedAt) continue;
    await PARTS[part](at(`dist/${part}`));
    writeFileSync(stamp, String(changedAt));
  }
}
