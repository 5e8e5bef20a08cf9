import { copyFileSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { at, manifest } from "./run.mjs";
import { zipOf } from "./zip.mjs";

const TARGET = ["chrome130", "firefox140"];

async function manifestText(family) {
  const { tsImport } = await import("tsx/esm/api");
  const source = pathToFileURL(at("extension/manifest.ts")).href;
  const { manifestFor } = await tsImport(source, import.meta.url);
  return `${JSON.stringify(manifestFor(family, manifest().version), null, 2)}\n`;
}

/** Builds the folder that either family loads by hand. */
export async function buildExtension(vite, outDir) {
  const root = at("extension/pages");
  await vite({
    root,
    build: {
      outDir,
      target: TARGET,
      modulePreload: false,
      rolldownOptions: {
        input: ["popup.html", "options.html"].map((name) => join(root, name)),
        external: [/^\/icons\//],
        // The app copies these over an older version's, so their names stay the same.
        output: {
          entryFileNames: "[name].js",
          chunkFileNames: "common.js",
          assetFileNames: "[name][extname]",
        },
      },
    },
  });
  for (const [name, entry] of [
    ["background", "background/main.ts"],
    ["content", "content.ts"],
  ]) {
    const lib = { entry, name, formats: ["iife"], fileName: () => `${name}.js` };
    await vite({
      root: at("extension"),
      build: { outDir, target: TARGET, emptyOutDir: false, license: false, lib },
    });
  }
  const text = await manifestText("both");
  writeFileSync(join(outDir, "manifest.json"), text);
  mkdirSync(join(outDir, "icons"));
  for (const icon of Object.values(JSON.parse(text).icons))
    copyFileSync(at(`resources/icons/linux/${basename(icon)}`), join(outDir, icon));
}

/** Packs what has been built for each family's store. Resolves to the archives' paths. */
export async function makeStoreArchives(outDir) {
  const built = at("dist/extension");
  const files = readdirSync(built, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !entry.name.startsWith("."))
    .map((entry) => join(entry.parentPath, entry.name))
    .sort()
    .map((path) => [relative(built, path).replaceAll("\\", "/"), readFileSync(path)]);
  mkdirSync(outDir, { recursive: true });
  const paths = [];
  for (const family of ["chromium", "firefox"]) {
    const path = join(outDir, `sluice-extension-${manifest().version}-${family}.zip`);
    const own = ["manifest.json", Buffer.from(await manifestText(family))];
    writeFileSync(path, zipOf(new Map([...files, own])));
    paths.push(path);
  }
  return paths;
}
