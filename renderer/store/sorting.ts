import { type Download, type StateKind, STUCK } from "../../shared/model";
import { hostOf } from "../format";
import type { Figures } from "./figures";
import { PRECEDENCE } from "./group-totals";
import { isGroup, type ListRow, tierOf } from "./rows";

export const COLUMN_KEYS = [
  "name",
  "size",
  "progress",
  "speed",
  "left",
  "state",
  "host",
  "folder",
  "added",
] as const;
export type ColumnKey = (typeof COLUMN_KEYS)[number];

export const SORT_KEYS = ["queue", ...COLUMN_KEYS] as const;
export type SortKey = (typeof SORT_KEYS)[number];

export const SORT_LABELS: Record<SortKey, string> = {
  queue: "Queue order",
  name: "Name",
  size: "Size",
  progress: "Progress",
  speed: "Speed",
  left: "Time left",
  state: "State",
  host: "Host",
  folder: "Folder",
  added: "Date added",
};

export interface Sorting {
  sort: SortKey;
  reversed: boolean;
  /** A live figure as it was a moment ago, so that rows keep their places for a while. */
  heldFigure: (row: ListRow, figure: keyof Figures) => number | null;
}

export const isLive = (sort: SortKey): sort is keyof Figures =>
  sort === "progress" || sort === "speed" || sort === "left";

const LARGEST_FIRST: readonly SortKey[] = ["size", "progress", "speed", "added"];

export const isDescending = (sort: SortKey, reversed: boolean): boolean =>
  LARGEST_FIRST.includes(sort) !== reversed;

const STATE_ORDER: readonly StateKind[] = [...PRECEDENCE, ...STUCK, "done"];

type Value = string | number;

const VALUES: Record<Exclude<ColumnKey, keyof Figures>, (row: ListRow) => Value | null> = {
  name: ({ name }) => name,
  size: ({ size }) => size,
  state: ({ state }) => STATE_ORDER.indexOf(state.kind),
  host: (row) =>
    isGroup(row) ? (row.hosts.length === 1 && row.hosts[0]) || null : hostOf(row.url),
  folder: ({ dir }) => dir,
  added: ({ createdAt }) => createdAt,
};

const names = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });

function compare(a: Value, b: Value): number {
  if (a === b) return 0;
  return typeof a === "string" && typeof b === "string" ? names.compare(a, b) : a < b ? -1 : 1;
}

const byPosition = (a: ListRow, b: ListRow): number =>
  tierOf(a) - tierOf(b) || a.position - b.position;

/** A finished download has left the queue: the latest comes first. */
const byQueue = (a: ListRow, b: ListRow): number =>
  a.state.kind === "done" && b.state.kind === "done" ? b.state.at - a.state.at : byPosition(a, b);

function inOrder<Row>(rows: Row[], order: (a: Row, b: Row) => number, reversed: boolean): Row[] {
  rows.sort(order);
  return reversed ? rows.reverse() : rows;
}

/** Rows that have no value come last in either direction, and equal ones are in queue order. */
export function sortRows<Row extends ListRow>(rows: Row[], sorting: Sorting): Row[] {
  const { sort, reversed, heldFigure } = sorting;
  if (sort === "queue") return inOrder(rows, byQueue, reversed);
  const valueOf = isLive(sort) ? (row: ListRow) => heldFigure(row, sort) : VALUES[sort];
  const sign = isDescending(sort, reversed) ? -1 : 1;
  const compareKnown = (a: Value | null, b: Value | null): number =>
    a === null || b === null ? Number(a === null) - Number(b === null) : sign * compare(a, b);
  return rows
    .map((row) => ({ row, value: valueOf(row) }))
    .sort((a, b) => compareKnown(a.value, b.value) || byQueue(a.row, b.row))
    .map(({ row }) => row);
}

const byPath = (a: Download, b: Download): number =>
  compare(a.dir, b.dir) || compare(a.name, b.name);

/** Within a group, finished files keep their order, and those of one folder stay together. */
export function sortMembers(members: Download[], sorting: Sorting): Download[] {
  const { sort, reversed } = sorting;
  if (sort === "queue") return inOrder(members, byPosition, reversed);
  return sort === "name" ? inOrder(members, byPath, reversed) : sortRows(members, sorting);
}
