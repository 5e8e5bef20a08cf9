import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { downloadsOf, useQueue } from "./queue";
import { isGroup, type ListRow } from "./rows";
import { parentOf, setOpen, setView, useView } from "./view";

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

const rows = (): readonly ListRow[] => useView.getState().rows;
export const indexOfRow = (id: DownloadId | null): number =>
  id === null ? -1 : rows().findIndex((row) => row.id === id);

/** Rows with their downloads as they are now, and not as they were last arranged. */
export function current(arranged: readonly ListRow[]): ListRow[] {
  const { byId } = useQueue.getState();
  return arranged.flatMap((row): ListRow | ListRow[] => {
    if (!isGroup(row)) return byId.get(row.id) ?? [];
    const members = downloadsOf(row.members.map(({ id }) => id));
    return { ...row, members, walk: byId.get(row.walk?.id ?? "") ?? null };
  });
}

/** In the order of the list. A selected group stands for its files. */
export const rowsAmong = (arranged: readonly ListRow[], selected: ReadonlySet<string>): ListRow[] =>
  arranged.filter((row) => selected.has(row.id) && !selected.has(parentOf(row)?.id ?? ""));

export const selectedRows = (): ListRow[] =>
  current(rowsAmong(rows(), useSelection.getState().selected));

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
let awaited: { id: string; isOneOfMany: boolean } | undefined;

function revealAwaited(): void {
  if (!awaited) return;
  const { id, isOneOfMany } = awaited;
  const download = useQueue.getState().listed.find((row) => row.id === id || row.group?.id === id);
  if (!download) return;
  awaited = undefined;
  const meansGroup = isOneOfMany || download.id !== id || download.walk !== null;
  function find(): string | undefined {
    const parent = download && parentOf(download);
    if (parent && meansGroup) return parent.id;
    if (parent?.members.some((member) => member.id === id)) setOpen(parent.id, true);
    return download && indexOfRow(download.id) >= 0 ? download.id : undefined;
  }
  if (find() === undefined) setView({ filter: "all", search: "" });
  const found = find();
  if (found === undefined) return;
  select(found);
  scrollTo(found);
}

/**
 * Selects the first of `ids`, or its group if there are more, and brings that into view. It opens
 * the group of a single file, and lifts a filter that hides it.
 */
export function reveal([id, another]: readonly string[]): void {
  awaited = id === undefined ? undefined : { id, isOneOfMany: another !== undefined };
  revealAwaited();
}

useView.subscribe((now, before) => {
  const { selected, cursor } = useSelection.getState();
  const { byId } = useQueue.getState();
  if (selected.size > 0) {
    // A link that has turned into a folder's walk hands its selection to the group.
    const isKept = (row: ListRow): boolean =>
      selected.has(row.id) || (isGroup(row) && selected.has(row.walk?.id ?? ""));
    const kept = now.rows.filter(isKept).map(({ id }) => id);
    if (kept.length < selected.size || kept.some((id) => !selected.has(id)))
      useSelection.setState({ selected: new Set(kept) });
  }
  if (cursor !== null && indexOfRow(cursor) < 0) {
    const download = byId.get(cursor);
    const parent = download && parentOf(download);
    const place = before.rows.findIndex(({ id }) => id === cursor);
    const next = parent && (!parent.isOpen || download.walk) ? parent : now.rows[place];
    useSelection.setState({ cursor: (next ?? now.rows.at(-1))?.id ?? null });
  }
  revealAwaited();
});
