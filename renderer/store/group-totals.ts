import type { Download, DownloadId, Group, StateKind } from "../../shared/model";
import { hostOf } from "../format";

/** The sums over a group's files. Its walk is none of them. */
export interface GroupTotals {
  group: Group;
  walk: Download | null;
  files: number;
  states: Record<StateKind, number>;
  missing: number;
  unverified: number;
  /** Of the files whose size is known. */
  size: number;
  unsized: number;
  doneBytes: number;
  speed: number;
  /** When a file last finished. */
  finishedAt: number;
  /** One of the files that will try again by themselves. */
  waiting: Download | null;
  /** The folder that holds all the files. */
  dir: string;
  hosts: readonly string[];
}

const SEPARATOR = /[\\/]/;

function commonFolder(dirs: Iterable<string>): string {
  let common: string | undefined;
  for (const dir of dirs) {
    common ??= dir;
    while (common && dir !== common && !isBelow(dir, common))
      common = common.slice(0, Math.max(0, common.search(/[\\/][^\\/]*$/)));
  }
  return common ?? "";
}

const isBelow = (dir: string, above: string): boolean =>
  dir.startsWith(above) && SEPARATOR.test(dir.charAt(above.length));

/** Joins with the separator that `dir` uses: the page does not know the system's. */
export const folderBelow = (dir: string, path: string): string =>
  path === "" ? dir : dir.replace(/[\\/]$/, "") + (dir.startsWith("/") ? "/" : "\\") + path;

/** The download folder and those within it go by its name alone. */
export function shortFolder(dir: string, downloadDir: string): string {
  if (dir !== downloadDir && !isBelow(dir, downloadDir)) return dir;
  return dir.slice(downloadDir.search(/[^\\/]*$/)) || dir;
}

/** The folders between a group's own and one of its files, parted by `/`. */
export function foldersWithin({ dir, member }: Download, totals: GroupTotals): string {
  if (member !== null) return member.slice(0, Math.max(0, member.lastIndexOf("/")));
  if (totals.dir === "" || !isBelow(dir, totals.dir)) return "";
  const rest = dir.slice(totals.dir.length + 1);
  return dir.startsWith("/") ? rest : rest.replaceAll("\\", "/");
}

/** One file is no company, unless more may be found. */
export const hasOwnRow = ({ group, files }: GroupTotals): boolean =>
  group.kind === "folder" || files > 1;

export const problemsIn = ({ states }: GroupTotals): number => states["needs-you"] + states.failed;

export const isFinished = ({ states, files, walk }: GroupTotals): boolean =>
  states.done === files && (walk === null || walk.state.kind === "done");

/** Whatever is furthest along speaks for the group. */
export const PRECEDENCE: StateKind[] = ["active", "finishing", "waiting", "queued", "paused"];

export function stateOf(totals: GroupTotals): StateKind {
  const { states, walk } = totals;
  if (isFinished(totals)) return "done";
  return PRECEDENCE.find((kind) => states[kind] > 0 || walk?.state.kind === kind) ?? "needs-you";
}

export const isFinding = ({ walk }: GroupTotals): boolean =>
  walk?.state.kind === "active" || walk?.state.kind === "finishing";

/** Files of unknown size are taken to be like the others. Null when there are no others. */
export function expectedSize({ size, files, unsized, doneBytes }: GroupTotals): number | null {
  return unsized === files ? null : Math.max(doneBytes, (size * files) / (files - unsized));
}

export function fractionOf(totals: GroupTotals): number {
  const size = expectedSize(totals);
  return Math.min(size ? totals.doneBytes / size : totals.states.done / (totals.files || 1), 1);
}

/** Keeps a group's totals at a cost that follows the changes, not the number of files. */
export class GroupCounter {
  readonly #totals: GroupTotals;
  readonly #waiting = new Map<DownloadId, Download>();
  /** How many files each folder holds. */
  readonly #dirs = new Map<string, number>();
  /** Mostly for a moment only, as a file is taken back and counted in again. */
  readonly #emptied = new Set<string>();
  readonly #hosts = new Map<string, number>();
  #commonDir: string | undefined;

  constructor(group: Group) {
    this.#totals = {
      group,
      walk: null,
      files: 0,
      states: {
        queued: 0,
        active: 0,
        finishing: 0,
        paused: 0,
        waiting: 0,
        "needs-you": 0,
        failed: 0,
        done: 0,
      },
      missing: 0,
      unverified: 0,
      size: 0,
      unsized: 0,
      doneBytes: 0,
      speed: 0,
      finishedAt: 0,
      waiting: null,
      dir: "",
      hosts: [],
    };
  }

  get isEmpty(): boolean {
    return this.#totals.files === 0 && this.#totals.walk === null;
  }

  /** Counts a download in, or takes back what the same value once added. */
  count(download: Download, sign: 1 | -1): void {
    const totals = this.#totals;
    const { id, state, size, dir, group } = download;
    if (sign > 0 && group) totals.group = group;
    const host = hostOf(download.url);
    const atHost = (this.#hosts.get(host) ?? 0) + sign;
    if (atHost > 0) this.#hosts.set(host, atHost);
    else this.#hosts.delete(host);
    if (download.walk) {
      totals.walk = sign > 0 ? download : null;
      return;
    }
    totals.files += sign;
    totals.states[state.kind] += sign;
    if (download.missing) totals.missing += sign;
    if (download.unverified) totals.unverified += sign;
    if (size === null) totals.unsized += sign;
    // Whole numbers, so that taking one back leaves no remainder.
    totals.size += sign * Math.round(size ?? 0);
    totals.speed += sign * Math.round(download.speed);
    totals.doneBytes += sign * download.doneBytes;
    if (state.kind === "done") totals.finishedAt = Math.max(totals.finishedAt, state.at);
    if (state.kind === "waiting" && sign > 0) this.#waiting.set(id, download);
    else if (state.kind === "waiting") this.#waiting.delete(id);
    const inDir = (this.#dirs.get(dir) ?? 0) + sign;
    if (!this.#dirs.has(dir)) this.#commonDir = undefined;
    this.#dirs.set(dir, inDir);
    if (inDir === 0) this.#emptied.add(dir);
  }

  read(): GroupTotals {
    for (const dir of this.#emptied) {
      if (this.#dirs.get(dir) === 0 && this.#dirs.delete(dir)) this.#commonDir = undefined;
    }
    this.#emptied.clear();
    const { walk, states } = this.#totals;
    const [waiting = null] = this.#waiting.values();
    const dir = walk
      ? folderBelow(walk.dir, walk.name)
      : (this.#commonDir ??= commonFolder(this.#dirs.keys()));
    return { ...this.#totals, states: { ...states }, waiting, dir, hosts: [...this.#hosts.keys()] };
  }
}
