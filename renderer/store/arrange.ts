import { type Category, extensionOf } from "../../shared/categories";
import type { Download, StateKind } from "../../shared/model";
import { foldersWithin, type GroupTotals, hasOwnRow, isFinished } from "./group-totals";
import { type GroupRow, isGroup, type ListRow } from "./rows";

export type Status = "active" | "waiting" | "paused" | "needs-you" | "done";
export type Filter = "all" | Status | `category:${string}`;

export const SORT_KEYS = ["queue", "added", "name", "size"] as const;
export type SortKey = (typeof SORT_KEYS)[number];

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

const names = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

/** A finished download has left the queue: it follows the rest, the latest first. */
function byQueue(a: ListRow, b: ListRow): number {
  if (a.state.kind === "done") return b.state.kind === "done" ? b.state.at - a.state.at : 1;
  return b.state.kind === "done" ? -1 : a.position - b.position;
}

type Order<Row> = (a: Row, b: Row) => number;

const ORDERS: Record<SortKey, Order<ListRow>> = {
  queue: byQueue,
  added: (a, b) => b.createdAt - a.createdAt,
  name: (a, b) => names.compare(a.name, b.name),
  size: (a, b) => (b.size ?? -1) - (a.size ?? -1),
};

const isDone = ({ state }: ListRow): number => Number(state.kind === "done");

/** Within a group, finished files keep their order, and those of one folder stay together. */
const MEMBER_ORDERS: Record<SortKey, Order<Download>> = {
  ...ORDERS,
  queue: (a, b) => isDone(a) - isDone(b) || a.position - b.position,
  name: (a, b) => (a.dir === b.dir ? names.compare(a.name, b.name) : names.compare(a.dir, b.dir)),
};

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

export interface Criteria {
  filter: Filter;
  search: string;
  sort: SortKey;
  reversed: boolean;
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
  const { group, walk, size, files, unsized, finishedAt } = totals;
  const at = finishedAt || (walk?.state.kind === "done" ? walk.state.at : 0);
  return {
    id: group.id,
    group,
    members: [],
    walk: null,
    isWhole: true,
    isOpen: false,
    name: walk?.name ?? group.name,
    size: unsized === files ? null : size,
    position: Infinity,
    createdAt: Infinity,
    state: isFinished(totals) ? { kind: "done", at } : { kind: "queued" },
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
  const { sort, reversed, isOpen } = criteria;
  const { loose, gathered, counts } = sift(downloads, criteria);
  function sorted<Row>(rows: Row[], order: Order<Row>): Row[] {
    rows.sort(order);
    return reversed ? rows.reverse() : rows;
  }
  const groups = new Map<string, GroupRow>();
  for (const [totals, row] of gathered) {
    if (row.members.length === 0 && !row.walk) continue;
    if (row.isWhole) row.walk = totals.walk;
    row.isOpen = isOpen(totals, row.isWhole);
    groups.set(row.id, row);
  }
  const rows: ListRow[] = [];
  for (const row of sorted<ListRow>([...loose, ...groups.values()], ORDERS[sort])) {
    rows.push(row);
    if (!isGroup(row) || !row.isOpen) continue;
    for (const member of sorted(row.members, MEMBER_ORDERS[sort])) rows.push(member);
  }
  return { rows, groups, counts };
}
