import type { Download } from "../../shared/model";
import { call } from "../ipc";
import { showsQueueOrder, usePreferences } from "../store/preferences";
import { useQueue } from "../store/queue";
import { useView } from "../store/view";
import { idsOf } from "./actions";

const without = (list: readonly Download[], moved: readonly Download[]): Download[] => {
  const ids = new Set(idsOf(moved));
  return list.filter(({ id, state }) => state.kind !== "done" && !ids.has(id));
};

const moveBefore = (moved: readonly Download[], next: Download | undefined): Promise<void> =>
  call("move", { ids: idsOf(moved), before: next?.id ?? null });

export function moveToTop(moved: readonly Download[]): Promise<void> {
  const others = without(useQueue.getState().listed, moved);
  return moveBefore(moved, others.toSorted((a, b) => a.position - b.position)[0]);
}

export const moveToBottom = (moved: readonly Download[]): Promise<void> =>
  moveBefore(moved, undefined);

/** Puts downloads into the gap above the row at `index`. */
export async function moveToGap(downloads: readonly Download[], index: number): Promise<void> {
  const moved = downloads.filter(({ state }) => state.kind !== "done");
  if (moved.length === 0 || !showsQueueOrder(usePreferences.getState())) return;
  const below = useView.getState().rows.slice(Math.max(0, index));
  await moveBefore(moved, without(below, moved)[0]);
}
