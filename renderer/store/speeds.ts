import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { SECOND } from "../../shared/units";
import { useQueue } from "./queue";

/** One a second. */
export const SAMPLES = 60;

interface SpeedsState {
  total: readonly number[];
  /** Of downloads and of groups. */
  byId: ReadonlyMap<DownloadId, readonly number[]>;
}

export const useSpeeds = create<SpeedsState>(() => ({ total: [], byId: new Map() }));

const extended = (samples: readonly number[], speed: number): number[] =>
  [...samples, speed].slice(-SAMPLES);
const isFlat = (samples: readonly number[]): boolean => samples.every((speed) => speed === 0);

/** How many bytes each running group had at the last sample. */
let arrived = new Map<string, number>();

/** Small files are over before they show a speed, so a group's is also read from its bytes. */
function groupSpeeds(): Map<string, number> {
  const { groups, activity } = useQueue.getState();
  const before = arrived;
  const speeds = new Map<string, number>();
  arrived = new Map();
  for (const [id, { states, doneBytes, speed }] of groups) {
    if (states.active + states.finishing === 0) continue;
    arrived.set(id, doneBytes);
    // Files that were there already add bytes that never travelled.
    const gained = Math.min(doneBytes - (before.get(id) ?? doneBytes), activity.speed);
    speeds.set(id, Math.max(speed, gained));
  }
  return speeds;
}

function sample(): void {
  const { activity, byId: downloads, listed } = useQueue.getState();
  const before = useSpeeds.getState();
  const ofGroups = groupSpeeds();
  const ids = new Set([...before.byId.keys(), ...ofGroups.keys()]);
  for (const { id, state } of listed) if (state.kind === "active") ids.add(id);
  const byId = new Map<DownloadId, number[]>();
  for (const id of ids) {
    const speed = downloads.get(id)?.speed ?? ofGroups.get(id) ?? 0;
    const samples = extended(before.byId.get(id) ?? [], speed);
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
