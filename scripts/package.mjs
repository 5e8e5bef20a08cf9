// Packages the app for this system, and the extension for both stores, into release/.
// With --dir, only the unpacked app.
// With --official, it fails rather than use the stand-in for Electron.
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { ensureBuilt } from "./lib/bundle.mjs";
import { electronRuntime } from "./lib/electron.mjs";
import { makeStoreArchives } from "./lib/extension.mjs";
import { makeDeb, makeTarball } from "./lib/linux-packages.mjs";
import { SetupError, at, main, say } from "./lib/run.mjs";
import { shareSandboxHelper } from "./lib/sandbox.mjs";
import { ensureSystem, findCommand } from "./lib/system.mjs";

const linux = process.platform === "linux";

await main(async (args) => {
  const dirOnly = args.includes("--dir");
  await ensureBuilt();
  if (!dirOnly) for (const path of await makeStoreArchives(at("release"))) say(`Built ${path}`);
  const { dist, version, official } = await electronRuntime({ retry: !dirOnly });
  if (!official && args.includes("--official"))
    throw new SetupError("The official Electron is needed.");
  if (linux) await ensureSystem({ electron: join(dist, "electron") });

  const { build } = await import("electron-builder");
  let unpacked = "";
  await build({
    projectDir: at(),
    publish: "never",
    // electron-builder's Linux targets fetch their tools from GitHub, which may be out of reach.
    dir: dirOnly || linux,
    config: {
      electronDist: dist,
      electronVersion: version,
      async afterExtract({ appOutDir }) {
        unpacked = appOutDir;
        // The stand-in's loader, or Electron's demo: either would run any folder that it is given.
        for (const name of ["app", "default_app.asar"]) {
          await rm(join(appOutDir, "resources", name), { recursive: true, force: true });
        }
      },
    },
  });
  if (!linux) return;

  const makers = findCommand("dpkg-deb") ? [makeTarball, makeDeb] : [makeTarball];
  const files = dirOnly ? [] : await Promise.all(makers.map((make) => make(unpacked)));
  // Last, since the archives must hold the helper itself.
  shareSandboxHelper(dist, unpacked);
  if (dirOnly) return;
  for (const path of [unpacked, ...files]) say(`Built ${path}`);
  if (!official)
    say("These hold the stand-in. Build installers for users on the official Electron.");
});
