import type { Download } from "../../shared/model";
import { expectedSize, fractionOf, type GroupTotals, isFinding, stateOf } from "./group-totals";

/** What changes while a download or a group runs. Null where there is nothing to say. */
export interface Figures {
  progress: number | null;
  speed: number | null;
  /** In seconds. */
  left: number | null;
}

export const secondsLeft = (remaining: number | null, rate: number): number | null =>
  remaining === null || rate === 0 ? null : Math.max(0, remaining) / rate;

function progressOf({ state, size, doneBytes }: Download): number | null {
  if (state.kind === "done") return 1;
  if (state.kind === "finishing") return state.fraction;
  if (doneBytes === 0) return 0;
  return size ? Math.min(doneBytes / size, 1) : null;
}

export function figuresOf(download: Download): Figures {
  const { state, size, doneBytes, speed } = download;
  const progress = progressOf(download);
  if (state.kind !== "active") return { progress, speed: null, left: null };
  return { progress, speed, left: secondsLeft(size === null ? null : size - doneBytes, speed) };
}

export function figuresOfGroup(totals: GroupTotals, speed = totals.speed): Figures {
  const progress = totals.files === 0 && isFinding(totals) ? null : fractionOf(totals);
  if (stateOf(totals) !== "active") return { progress, speed: null, left: null };
  const size = isFinding(totals) ? null : expectedSize(totals);
  const left = secondsLeft(size === null ? null : size - totals.doneBytes, speed);
  return { progress, speed, left };
}
