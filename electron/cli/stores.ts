import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { SluiceError } from "../../shared/problems";
import { openEngine } from "../engine";
import type { Engine, EngineOptions } from "../engine/api";
import { surveyStore } from "../engine/store/survey";
import { warn } from "./terminal";

export interface CommandStore {
  engine: Engine;
  /** It also holds downloads of other commands, which this one leaves alone. */
  isShared: boolean;
}

/** Only narrows down which stores are looked into, so collisions do no harm (FNV-1a). */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

const isBusy = (error: unknown): boolean =>
  error instanceof SluiceError && error.code === "store-in-use";

/**
 * Each `get` has a store to itself, so commands run side by side and no part file has two writers.
 * It takes over the idle store that holds most of its downloads, or else starts a new one.
 */
export async function openCommandStore(
  dataDir: string,
  tags: ReadonlySet<string | null>,
  options: Omit<EngineOptions, "storeFile">,
): Promise<CommandStore> {
  const folder = join(dataDir, "get");
  const prefix = `${shortHash(options.defaultDownloadDir)}-`;
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const stores = names
    .filter((name) => name.startsWith(prefix))
    .flatMap((name) => /^(.*\.db)(?:\.backup)?$/.exec(name)?.[1] ?? []);
  const candidates: { file: string; matches: number; total: number }[] = [];
  for (const name of new Set(stores)) {
    const file = join(folder, name);
    try {
      const survey = await surveyStore(file);
      survey.notices.forEach(warn);
      const matches = survey.tags.filter((tag) => tags.has(tag)).length;
      if (matches > 0) candidates.push({ file, matches, total: survey.tags.length });
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
  }
  candidates.sort((a, b) => b.matches - a.matches || a.total - b.total);
  for (;;) {
    const fresh = join(folder, `${prefix}${Date.now().toString(36)}-${process.pid}.db`);
    const { file, matches, total } = candidates.shift() ?? { file: fresh, matches: 0, total: 0 };
    try {
      const engine = await openEngine({
        ...options,
        storeFile: file,
        includes: (tag) => tags.has(tag),
      });
      return { engine, isShared: total > matches };
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
  }
}
