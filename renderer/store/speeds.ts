import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { SECOND } from "../../shared/units";
import { useQueue } from "./queue";

/** One a second. */
export const SAMPLES = 60;

interface SpeedsState {
  total: readonly number[];
  byId: ReadonlyMap<DownloadId, readonly number[]>;
}

export const useSpeeds = create<SpeedsState>(() => ({ total: [], byId: new Map() }));

const extended = (samples: readonly number[], speed: number): number[] =>
  [...samples, speed].slice(-SAMPLES);
const isFlat = (samples: readonly number[]): boolean => samples.every((speed) => speed === 0);

function sample(): void {
  const { activity, byId: downloads, listed } = useQueue.getState();
  const before = useSpeeds.getState();
  const ids = new Set(before.byId.keys());
  for (const { id, state } of listed) if (state.kind === "active") ids.add(id);
  const byId = new Map<DownloadId, number[]>();
  for (const id of ids) {
    const samples = extended(before.byId.get(id) ?? [], downloads.get(id)?.speed ?? 0);
    if (!isFlat(samples)) byId.set(id, samples);
  }
  useSpeeds.setState({ total: extended(before.total, activity.speed), byId });
}

/** Samples while anything runs and until the graphs are flat again; an idle page has no timer. */
export function recordSpeeds(): void {
  let timer: ReturnType<typeof setInterval> | undefined;
  useQueue.subscribe(({ activity }) => {
    if (activity.running === 0) return;
    timer ??= setInterval(() => {
      sample();
      if (useQueue.getState().activity.running > 0 || !isFlat(useSpeeds.getState().total)) return;
      clearInterval(timer);
      timer = undefined;
    }, SECOND);
  });
}
