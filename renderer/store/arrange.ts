import { type Category, extensionOf } from "../../shared/categories";
import type { Download, StateKind } from "../../shared/model";
import { expectedSize, foldersWithin, type GroupTotals, hasOwnRow, stateOf } from "./group-totals";
import { type GroupRow, isGroup, type ListRow } from "./rows";
import { type Sorting, sortMembers, sortRows } from "./sorting";

export type Status = "active" | "waiting" | "paused" | "needs-you" | "done";
export type Filter = "all" | Status | `category:${string}`;

const STATUSES: Record<StateKind, Status> = {
  active: "active",
  finishing: "active",
  queued: "waiting",
  waiting: "waiting",
  paused: "paused",
  "needs-you": "needs-you",
  failed: "needs-you",
  done: "done",
};

/** Downloads pass in and out of such a filter by themselves. */
export const isStatus = (filter: Filter): boolean =>
  Object.values<Filter>(STATUSES).includes(filter);

const fold = (text: string): string => text.normalize().toLowerCase();

/** Every word of `search` must occur in the text, in any letter case. */
export function searcher(search: string): (text: string) => boolean {
  const words = fold(search).split(/\s+/).filter(Boolean);
  if (words.length === 0) return () => true;
  return (text) => {
    const folded = fold(text);
    return words.every((word) => folded.includes(word));
  };
}

export interface Criteria extends Sorting {
  filter: Filter;
  search: string;
  categories: readonly Category[];
  groups: ReadonlyMap<string, GroupTotals>;
  isOpen: (totals: GroupTotals, isWhole: boolean) => boolean;
}

export interface Arrangement {
  rows: readonly ListRow[];
  /** Those of `rows` that are groups. */
  groups: ReadonlyMap<string, GroupRow>;
  /** How many files each filter holds, whatever the search. */
  counts: ReadonlyMap<Filter, number>;
}

function emptyRow(totals: GroupTotals): GroupRow {
  const { group, walk, dir, hosts, finishedAt } = totals;
  const kind = stateOf(totals);
  const at = finishedAt || (walk?.state.kind === "done" ? walk.state.at : 0);
  return {
    id: group.id,
    group,
    members: [],
    walk: null,
    isWhole: true,
    isOpen: false,
    name: walk?.name ?? group.name,
    size: expectedSize(totals),
    dir,
    hosts,
    position: Infinity,
    createdAt: Infinity,
    state: kind === "done" ? { kind, at } : { kind },
  };
}

/** Counts every download, and puts those that pass into rows of their own or of their groups. */
function sift(
  downloads: readonly Download[],
  { filter, search, categories, groups }: Criteria,
): { loose: Download[]; gathered: Map<GroupTotals, GroupRow>; counts: Map<Filter, number> } {
  const typeFilters = new Map<string, Filter>();
  for (const { name, extensions } of categories.toReversed()) {
    for (const extension of extensions) typeFilters.set(extension, `category:${name}`);
  }
  const matches = search.trim() === "" ? undefined : searcher(search);
  const counts = new Map<Filter, number>();
  const tally = (key: Filter): void => void counts.set(key, (counts.get(key) ?? 0) + 1);
  const loose: Download[] = [];
  const gathered = new Map<GroupTotals, GroupRow>();

  for (const download of downloads) {
    const { state, name, url, group, walk } = download;
    const totals = group ? groups.get(group.id) : undefined;
    const status = STATUSES[state.kind];
    const type = walk ? undefined : typeFilters.get(extensionOf(name));
    // A walk is no file, but it stands in for a folder that has none, and must not be stuck unseen.
    const isCounted = !walk || !totals?.files;
    if (isCounted) tally("all");
    if (isCounted || status === "needs-you") tally(status);
    if (type) tally(type);
    const passes =
      (filter === "all" || filter === status || filter === type) &&
      (!matches ||
        matches(
          `${name} ${url} ${totals ? `${totals.group.name} ${foldersWithin(download, totals)}` : ""}`,
        ));
    if (!totals || !hasOwnRow(totals)) {
      if (passes && !walk) loose.push(download);
      continue;
    }
    let row = gathered.get(totals);
    if (!row) gathered.set(totals, (row = emptyRow(totals)));
    // Finished files count too, so that a group keeps its place as it goes on.
    row.position = Math.min(row.position, download.position);
    row.createdAt = Math.min(row.createdAt, download.createdAt);
    // A walk that has ended goes only where all its files go.
    const follows = walk && state.kind === "done" && !isCounted;
    if (follows) continue;
    if (!passes) row.isWhole = false;
    else if (walk) row.walk = download;
    else row.members.push(download);
  }
  return { loose, gathered, counts };
}

export function arrange(downloads: readonly Download[], criteria: Criteria): Arrangement {
  const { isOpen } = criteria;
  const { loose, gathered, counts } = sift(downloads, criteria);
  const groups = new Map<string, GroupRow>();
  for (const [totals, row] of gathered) {
    if (row.members.length === 0 && !row.walk) continue;
    if (row.isWhole) row.walk = totals.walk;
    row.isOpen = isOpen(totals, row.isWhole);
    groups.set(row.id, row);
  }
  const rows: ListRow[] = [];
  for (const row of sortRows([...loose, ...groups.values()], criteria)) {
    rows.push(row);
    if (!isGroup(row) || !row.isOpen) continue;
    row.members = sortMembers(row.members, criteria);
    for (const member of row.members) rows.push(member);
  }
  return { rows, groups, counts };
}
