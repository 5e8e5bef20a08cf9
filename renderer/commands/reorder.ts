import type { Download } from "../../shared/model";
import { call } from "../ipc";
import { showsQueueOrder, usePreferences } from "../store/preferences";
import { useQueue } from "../store/queue";
import { idsIn, isGroup, type ListRow, tierOf } from "../store/rows";
import { parentOf, useView } from "../store/view";

const isUnfinished = ({ state }: ListRow): boolean => state.kind !== "done";

/** Rows that are under way move among their like, and so do those that are stuck. */
function movable(rows: readonly ListRow[]): ListRow[] {
  const first = rows.find(isUnfinished);
  return first ? rows.filter((row) => tierOf(row) === tierOf(first)) : [];
}

/** The first download in the queue after the position `from` that is not being moved. */
function firstAfter(from: number, ids: readonly string[]): Download | undefined {
  const moved = new Set(ids);
  let first: Download | undefined;
  for (const download of useQueue.getState().listed) {
    const { id, group, position } = download;
    if (position <= from || moved.has(id) || moved.has(group?.id ?? "")) continue;
    if (!first || position < first.position) first = download;
  }
  return first;
}

export const moveToTop = (ids: string[]): Promise<void> =>
  call("move", { ids, before: firstAfter(-Infinity, ids)?.id ?? null });

export const moveToBottom = (ids: string[]): Promise<void> => call("move", { ids, before: null });

interface Level {
  isInGroup: boolean;
  /** The rows that the moved ones can go before, and where they are in the list. */
  peers: { row: ListRow; index: number }[];
  /** The gap after the last of them. */
  end: number;
}

/** Files of one group move within it. Anything else moves among groups, and never into one. */
function levelOf(moved: readonly ListRow[]): Level {
  const [home, another] = new Set(moved.map(parentOf));
  const parent = another === undefined && moved.every(parentOf) ? home : undefined;
  const level: Level = { isInGroup: parent !== undefined, peers: [], end: 0 };
  const [tier] = moved.map(tierOf);
  for (const [index, row] of useView.getState().rows.entries()) {
    if (parentOf(row) !== parent || tierOf(row) !== tier) continue;
    level.peers.push({ row, index });
    level.end = index + 1 + (isGroup(row) && row.isOpen ? row.members.length : 0);
  }
  return level;
}

/** Returns a function from any gap between rows to the next one that `moved` can go into. */
export function gapFinder(moved: readonly ListRow[]): (gap: number) => number {
  const { peers, end } = levelOf(movable(moved));
  return (gap) => peers.find(({ index }) => index >= gap)?.index ?? end;
}

/** Puts rows into the gap above the row at `gap`. */
export async function moveToGap(chosen: readonly ListRow[], gap: number): Promise<void> {
  const rows = movable(chosen);
  const moved = new Set(rows.map(({ id }) => id));
  if (moved.size === 0 || !showsQueueOrder(usePreferences.getState())) return;
  const ids = idsIn(rows);
  const { peers, isInGroup } = levelOf(rows);
  const staying = peers.filter(({ row }) => !moved.has(row.id));
  const next = staying.find(({ index }) => index >= gap)?.row;
  if (next || !isInGroup) return call("move", { ids, before: next?.id ?? null });
  const last = staying.at(-1)?.row;
  if (last) await call("move", { ids, before: firstAfter(last.position, ids)?.id ?? null });
}

/** Moves rows past their neighbour, which may be a whole group. */
export async function moveByStep(chosen: readonly ListRow[], step: -1 | 1): Promise<void> {
  const rows = movable(chosen);
  const { peers, end } = levelOf(rows);
  const edge = step < 0 ? rows[0] : rows.at(-1);
  const place = peers.findIndex(({ row }) => row.id === edge?.id);
  if (place < 0) return;
  await moveToGap(
    rows,
    step < 0 ? (peers[place - 1]?.index ?? 0) : (peers[place + 2]?.index ?? end),
  );
}
