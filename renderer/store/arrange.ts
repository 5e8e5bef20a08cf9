import { type Category, extensionOf } from "../../shared/categories";
import type { Download, StateKind } from "../../shared/model";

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
function byQueue(a: Download, b: Download): number {
  if (a.state.kind === "done") return b.state.kind === "done" ? b.state.at - a.state.at : 1;
  return b.state.kind === "done" ? -1 : a.position - b.position;
}

const ORDERS: Record<SortKey, (a: Download, b: Download) => number> = {
  queue: byQueue,
  added: (a, b) => b.createdAt - a.createdAt,
  name: (a, b) => names.compare(a.name, b.name),
  size: (a, b) => (b.size ?? -1) - (a.size ?? -1),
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
}

export interface Arrangement {
  rows: readonly Download[];
  /** How many downloads each filter holds, whatever the search. */
  counts: ReadonlyMap<Filter, number>;
}

export function arrange(downloads: readonly Download[], criteria: Criteria): Arrangement {
  const { filter, search, sort, reversed, categories } = criteria;
  const typeFilters = new Map<string, Filter>();
  for (const { name, extensions } of categories.toReversed()) {
    for (const extension of extensions) typeFilters.set(extension, `category:${name}`);
  }
  const matches = searcher(search);
  const counts = new Map<Filter, number>([["all", downloads.length]]);
  const rows = downloads.filter(({ state, name, url }) => {
    const status = STATUSES[state.kind];
    const type = typeFilters.get(extensionOf(name));
    counts.set(status, (counts.get(status) ?? 0) + 1);
    if (type) counts.set(type, (counts.get(type) ?? 0) + 1);
    return (filter === "all" || filter === status || filter === type) && matches(`${name} ${url}`);
  });
  rows.sort(ORDERS[sort]);
  if (reversed) rows.reverse();
  return { rows, counts };
}
