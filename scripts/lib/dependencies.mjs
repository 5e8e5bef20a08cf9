import { existsSync, readFileSync } from "node:fs";
import { SetupError, at, manifest, npm, say } from "./run.mjs";

const packagesIn = (lockFile) =>
  existsSync(at(lockFile)) ? JSON.parse(readFileSync(at(lockFile), "utf8")).packages : {};

/** npm keeps a record of what it installed, in the format of the lock file. */
function isInstalled() {
  const installed = packagesIn("node_modules/.package-lock.json");
  return Object.entries(packagesIn("package-lock.json")).every(
    ([path, { version, optional }]) =>
      path === "" || optional || installed[path]?.version === version,
  );
}

function checkNode() {
  const needed = manifest().engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(needed, "en", { numeric: true }) >= 0) return;
  throw new SetupError(
    `Sluice needs Node ${needed} or later, and this is ${process.versions.node}.`,
  );
}

/** Installs what the lock file lists, unless it is all there. No package needs its install script. */
export async function ensureDependencies() {
  checkNode();
  if (isInstalled()) return;
  say("Installing npm packages");
  // `npm pack --dry-run` builds for real, and would pass its flag on.
  await npm(at(), ["ci", "--ignore-scripts", "--include=dev", "--no-dry-run"]);
}
