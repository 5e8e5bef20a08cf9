import { create } from "zustand";
import { arrange, type Arrangement, type Filter } from "./arrange";
import { useDesktop } from "./desktop";
import type { GroupTotals } from "./group-totals";
import { heldFigure, refreshFiguresWith, releaseFigures } from "./held-figures";
import { usePreferences } from "./preferences";
import { useQueue } from "./queue";
import { type GroupRow, isGroup, type ListRow } from "./rows";

interface ViewState extends Arrangement {
  filter: Filter;
  search: string;
}

export const useView = create<ViewState>(() => ({
  filter: "all",
  search: "",
  rows: [],
  groups: new Map(),
  counts: new Map(),
}));

/** A group with more files than this starts closed. */
const FEW_FILES = 12;

/** What the user has opened and closed. */
const opened = new Map<string, boolean>();
/** The same for groups that are open to show what was looked for, until the next search. */
const openedForFinds = new Map<string, boolean>();

const showsFinds = (isWhole: boolean, filter: Filter, search: string): boolean =>
  !isWhole && (filter === "needs-you" || search.trim() !== "");

/** A folder stays closed during its first walk, or it would open only to close again. */
function startsOpen({ group, files, walk }: GroupTotals): boolean {
  if (files > FEW_FILES) return false;
  if (walk && ["queued", "active", "finishing"].includes(walk.state.kind)) return false;
  if (walk?.state.kind === "done") opened.set(group.id, true);
  return true;
}

export function setView(change: Partial<Pick<ViewState, "filter" | "search">>): void {
  const { filter, search } = { ...useView.getState(), ...change };
  const { sort, reversed } = usePreferences.getState();
  const { categories } = useDesktop.getState().settings;
  const { listed, groups } = useQueue.getState();
  if (change.filter !== undefined || change.search !== undefined) openedForFinds.clear();
  const isOpen = (totals: GroupTotals, isWhole: boolean): boolean =>
    showsFinds(isWhole, filter, search)
      ? (openedForFinds.get(totals.group.id) ?? true)
      : (opened.get(totals.group.id) ?? startsOpen(totals));
  const criteria = { filter, search, sort, reversed, categories, groups, isOpen, heldFigure };
  useView.setState({ filter, search, ...arrange(listed, criteria) });
}

export function setOpen(id: string, isOpen: boolean): void {
  const { groups, filter, search } = useView.getState();
  const row = groups.get(id);
  if (!row || row.isOpen === isOpen) return;
  (showsFinds(row.isWhole, filter, search) ? openedForFinds : opened).set(id, isOpen);
  setView({});
}

/** The group's row that a row is shown under. */
export const parentOf = (row: ListRow): GroupRow | undefined =>
  isGroup(row) || !row.group ? undefined : useView.getState().groups.get(row.group.id);

/** The same rows, with whatever the filter and the search hide of their groups. */
export function withHiddenFiles(rows: readonly ListRow[]): ListRow[] {
  const { byId, groups } = useQueue.getState();
  const wholes = new Map<string, GroupRow>();
  for (const row of rows) {
    if (!isGroup(row) || row.isWhole) continue;
    const walk = groups.get(row.id)?.walk ?? null;
    wholes.set(row.id, { ...row, members: [], walk, isWhole: true });
  }
  for (const download of wholes.size > 0 ? byId.values() : []) {
    if (download.group && !download.walk) wholes.get(download.group.id)?.members.push(download);
  }
  return rows.map((row) => wholes.get(row.id) ?? row);
}

/** Every row but the files of open groups, which their groups stand for. */
export const topRows = (): ListRow[] => useView.getState().rows.filter((row) => !parentOf(row));

useQueue.subscribe((now, before) => {
  if (now.listed !== before.listed) setView({});
});
usePreferences.subscribe((now, before) => {
  if (now.sort === before.sort && now.reversed === before.reversed) return;
  releaseFigures();
  setView({});
});
refreshFiguresWith(() => setView({}));
useDesktop.subscribe(({ settings }, before) => {
  if (settings === before.settings) return;
  const { filter } = useView.getState();
  const isGone =
    filter.startsWith("category:") &&
    !settings.categories.some(({ name }) => filter === `category:${name}`);
  setView(isGone ? { filter: "all" } : {});
});
