import { app, dialog, session, shell } from "electron";
import { homedir } from "node:os";
import { join } from "node:path";
import { type ProblemCode, toProblem } from "../../shared/problems";
import type { Engine, Vault } from "../engine/api";
import { defaultDownloadDir, queueFile } from "../engine/paths";
import type { Log } from "./log";
import { proxyFromRule, proxyQuestion } from "./system/proxy-rule";

/** A Linux desktop without user folders names the home folder itself. */
function systemDownloadDir(): string {
  const dir = app.getPath("downloads");
  return dir === homedir() ? join(dir, "Downloads") : dir;
}

/** Opens the engine with what only a desktop can give it. */
export async function openQueue(dir: string, vault: Vault | undefined, log: Log): Promise<Engine> {
  const { openEngine } = await import("../engine");
  const downloadDir = defaultDownloadDir(systemDownloadDir());
  return openEngine({
    storeFile: queueFile(dir),
    defaultDownloadDir: downloadDir,
    overrides: process.env.SLUICE_DOWNLOAD_DIR ? { downloadDir } : {},
    vault,
    systemProxy: async (url) =>
      proxyFromRule(await session.defaultSession.resolveProxy(proxyQuestion(url))),
    trash: (path) => shell.trashItem(path),
    log,
  });
}

const HEADLINES: Partial<Record<ProblemCode, string>> = {
  "store-in-use": "Your downloads are open in another Sluice",
  "store-too-new": "Your downloads were saved by a newer Sluice",
};

export function refuseToStart(error: unknown, log: Log): void {
  const { code, message } = toProblem(error);
  log(`Could not start: ${message}`);
  process.stderr.write(`sluice: ${message}\n`);
  // On Linux, the promise of a dialog without a window may not settle until something else happens.
  // This one blocks, so the log is given its turn first.
  setImmediate(() => {
    dialog.showMessageBoxSync({
      type: "error",
      title: "Sluice",
      message: HEADLINES[code] ?? "Sluice could not start",
      detail: message,
      buttons: ["Quit"],
      defaultId: 0,
    });
    app.exit(1);
  });
}
