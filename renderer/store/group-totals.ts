import type { Download, DownloadId, Group, StateKind } from "../../shared/model";

/** The sums over a group's files. Its walk is none of them. */
export interface GroupTotals {
  group: Group;
  walk: Download | null;
  files: number;
  states: Record<StateKind, number>;
  missing: number;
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

/** Keeps a group's totals at a cost that follows the changes, not the number of files. */
export class GroupCounter {
  readonly #totals: GroupTotals;
  readonly #waiting = new Map<DownloadId, Download>();
  /** How many files each folder holds. */
  readonly #dirs = new Map<string, number>();
  /** Mostly for a moment only, as a file is taken back and counted in again. */
  readonly #emptied = new Set<string>();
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
      size: 0,
      unsized: 0,
      doneBytes: 0,
      speed: 0,
      finishedAt: 0,
      waiting: null,
      dir: "",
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
    if (download.walk) {
      totals.walk = sign > 0 ? download : null;
      return;
    }
    totals.files += sign;
    totals.states[state.kind] += sign;
    if (download.missing) totals.missing += sign;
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
    return { ...this.#totals, states: { ...states }, waiting, dir };
  }
}
