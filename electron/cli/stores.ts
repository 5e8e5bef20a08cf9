import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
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

/** Those of the command's downloads. */
interface Tags {
  readonly size: number;
  has(tag: string | null): boolean;
  keys(): Iterable<string | null>;
}

interface Candidate {
  file: string;
  matches: number;
  total: number;
}

/** Another command may only be looking into a store, which takes a moment. */
const BUSY_TRIES = 12;

/** Only decides which stores are looked into first, so collisions do no harm (FNV-1a). */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

async function unlessBusy<Result>(
  open: () => Promise<Result>,
  tries: number,
): Promise<Result | undefined> {
  try {
    return await open();
  } catch (error) {
    if (!(error instanceof SluiceError && error.code === "store-in-use")) throw error;
    if (tries <= 1) return undefined;
    await sleep(20 + Math.random() * 80);
    return unlessBusy(open, tries - 1);
  }
}

/** The idle stores that hold some of these tags, best first. */
async function survey(files: readonly string[], tags: Tags, tries: number): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (const file of files) {
    const found = await unlessBusy(() => surveyStore(file, (tag) => tags.has(tag)), tries);
    found?.notices.forEach(warn);
    if (found && found.matches > 0) candidates.push({ file, ...found });
  }
  return candidates.sort((a, b) => b.matches - a.matches || a.total - b.total);
}

/**
 * Each `get` has a store to itself, so commands run side by side and no part file has two writers.
 * It takes over the idle store that holds most of its downloads, or else starts a new one.
 */
export async function openCommandStore(
  dataDir: string,
  tags: Tags,
  options: Omit<EngineOptions, "storeFile">,
): Promise<CommandStore> {
  const folder = join(dataDir, "get");
  const sameFolder = `${shortHash(options.defaultDownloadDir)}-`;
  const sameCommand = `${sameFolder}${shortHash(`${tags.size} ${[...tags.keys()].slice(0, 20).join()}`)}-`;
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const stores = [
    ...new Set(names.flatMap((name) => /^(.*\.db)(?:\.backup)?$/.exec(name)?.[1] ?? [])),
  ];
  const named = (prefix: string): string[] =>
    stores.filter((name) => name.startsWith(prefix)).map((name) => join(folder, name));

  const own = await survey(named(sameCommand), tags, BUSY_TRIES);
  const candidates =
    own.length > 0 || tags.size === 0 ? own : await survey(named(sameFolder), tags, 1);
  for (;;) {
    const fresh = join(folder, `${sameCommand}${Date.now().toString(36)}-${process.pid}.db`);
    const { file, matches, total } = candidates.shift() ?? { file: fresh, matches: 0, total: 0 };
    const includes = (tag: string | null): boolean => tags.has(tag);
    const engine = await unlessBusy(
      () =>
        openEngine({
          ...options,
          storeFile: file,
          includes,
          otherStores: named(sameFolder).filter((other) => other !== file),
        }),
      BUSY_TRIES,
    );
    if (engine) return { engine, isShared: total > matches };
  }
}
