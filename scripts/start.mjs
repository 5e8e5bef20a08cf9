// Installs and builds what is missing, then runs `sluice` with the arguments.
import { ensureBuilt } from "./lib/bundle.mjs";
import { at, main, manifest, run } from "./lib/run.mjs";

await main(async (args) => {
  await ensureBuilt();
  // npm moves to the project's folder, but the paths in the arguments are relative to the user's.
  const cwd = process.env.INIT_CWD;
  return run(process.execPath, [at(manifest().bin.sluice), ...args], { cwd });
});
