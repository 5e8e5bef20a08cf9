import { SluiceError, recoveryFor } from "../../shared/problems";
import { dataDir } from "../engine/paths";
import type { RequestFlags } from "./flags";
import { networkSettings, withFlags } from "./requests";
import { openCommandStore } from "./stores";
import { EXIT, plain, print, warn } from "./terminal";

export async function ls(url: string, flags: RequestFlags): Promise<number> {
  const { engine } = await openCommandStore(dataDir(flags.dataDir), new Set(), {
    defaultDownloadDir: process.cwd(),
    overrides: networkSettings(flags, [{ url }]),
  });
  try {
    const entries = await engine.listArchive(withFlags({ url }, flags));
    const width = entries.reduce((widest, { size }) => Math.max(widest, String(size).length), 0);
    for (const { problem, ...entry } of entries) {
      const remark = problem ? `  (${problem.message})` : "";
      const line = plain(`${String(entry.size).padStart(width)}  ${entry.path}${remark}`);
      print(flags.json ? JSON.stringify({ ...entry, error: problem }) : line);
    }
    return EXIT.ok;
  } catch (error) {
    if (!(error instanceof SluiceError) || recoveryFor(error.code).remedy !== "whole-file")
      throw error;
    warn(`${error.message} sluice get fetches the whole file.`);
    return EXIT.failed;
  } finally {
    await engine.discard();
  }
}
