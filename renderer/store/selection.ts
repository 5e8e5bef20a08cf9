import { create } from "zustand";
import type { Download, DownloadId } from "../../shared/model";
import { downloadsOf, useQueue } from "./queue";
import { setView, useView } from "./view";

interface SelectionState {
  /** Only rows that are in view: a command never reaches what a filter hides. */
  selected: ReadonlySet<DownloadId>;
  /** The row that the keyboard is on. */
  cursor: DownloadId | null;
  /** Where a range starts. */
  anchor: DownloadId | null;
  /** A new object each time that the list should scroll to a row. */
  scrollTo: { id: DownloadId } | null;
}

export const useSelection = create<SelectionState>(() => ({
  selected: new Set(),
  cursor: null,
  anchor: null,
  scrollTo: null,
}));

const rows = (): readonly Download[] => useView.getState().rows;
export const indexOfRow = (id: DownloadId | null): number =>
  id === null ? -1 : rows().findIndex((row) => row.id === id);

/** In the order of the list. */
export function selectedDownloads(): Download[] {
  const { selected } = useSelection.getState();
  return downloadsOf(rows().flatMap(({ id }) => (selected.has(id) ? id : [])));
}

/** `cursor` moves the keyboard's place and leaves the selection alone. */
export type SelectMode = "only" | "toggle" | "range" | "cursor";

export function select(id: DownloadId, mode: SelectMode = "only"): void {
  const { selected, anchor } = useSelection.getState();
  const from = mode === "range" ? indexOfRow(anchor) : -1;
  if (mode === "cursor") {
    useSelection.setState({ cursor: id });
  } else if (from >= 0) {
    const to = indexOfRow(id);
    const range = rows().slice(Math.min(from, to), Math.max(from, to) + 1);
    useSelection.setState({ selected: new Set(range.map((row) => row.id)), cursor: id });
  } else {
    const next = new Set(mode === "toggle" ? selected : []);
    if (!next.delete(id)) next.add(id);
    useSelection.setState({ selected: next, cursor: id, anchor: id });
  }
}

export const selectAll = (): void =>
  useSelection.setState({ selected: new Set(rows().map(({ id }) => id)) });
export const selectNone = (): void => useSelection.setState({ selected: new Set() });
export const scrollTo = (id: DownloadId): void => useSelection.setState({ scrollTo: { id } });

/** The reply to an add can come before the batch that holds its rows. */
let awaited: DownloadId | undefined;

function revealAwaited(): void {
  const id = awaited;
  if (id === undefined || !useQueue.getState().listed.some((row) => row.id === id)) return;
  awaited = undefined;
  if (indexOfRow(id) < 0) setView({ filter: "all", search: "" });
  select(id);
  scrollTo(id);
}

/** Selects the first of `ids` and brings it into view, lifting a filter that hides it. */
export function reveal([id]: readonly DownloadId[]): void {
  awaited = id;
  revealAwaited();
}

useView.subscribe((now, before) => {
  const { selected, cursor } = useSelection.getState();
  if (selected.size > 0) {
    const kept = now.rows.filter(({ id }) => selected.has(id)).map(({ id }) => id);
    if (kept.length < selected.size) useSelection.setState({ selected: new Set(kept) });
  }
  if (cursor !== null && indexOfRow(cursor) < 0) {
    const place = before.rows.findIndex(({ id }) => id === cursor);
    useSelection.setState({ cursor: (now.rows[place] ?? now.rows.at(-1))?.id ?? null });
  }
  revealAwaited();
});
