// npm runs this before it packs the project, and so when it installs it from git.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { ensureBuilt } from "./lib/bundle.mjs";
import { at, main, manifest } from "./lib/run.mjs";

/**
 * For `npm install --global git+…`, npm prepares a temporary clone with a second install that is
 * global by mistake. That links the clone into the place where the first is about to unpack, and
 * the install vanishes with the clone. An empty folder there is what the first one expects.
 */
function unlinkTemporaryClone() {
  const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global_prefix: prefix } = process.env;
  if (!fromGit || !prefix || process.env.npm_config_global !== "true") return;
  const place = join(
    prefix,
    process.platform === "win32" ? "" : "lib",
    "node_modules",
    manifest().name,
  );
  const isLink = lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
  if (!isLink || realpathSync(place) !== realpathSync(at())) return;
  unlinkSync(place);
  mkdirSync(place);
}

await main(async () => {
  await ensureBuilt();
  unlinkTemporaryClone();
});
