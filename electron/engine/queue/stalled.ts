import { recoveryFor } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import type { Stalled } from "../kinds/job";
import type { OtherStores } from "../store/others";
import type { DownloadRecord } from "../store/record";
import type { Queue } from "./context";
import { whileStopped } from "./control";
import type { Entry } from "./entry";
import { viewOf } from "./view";

const SILENCE_MS = 10 * SECOND;

/** Whether its bytes are of a whole file, and nothing has shown them to be wrong. */
function holdsGoodBytes({
  detail,
  part,
  chunks,
  refuted,
  sealed,
  removal,
  state,
}: DownloadRecord): boolean {
  const isSpoilt =
    state.kind === "failed" && recoveryFor(state.problem.code).remedy === "start-over";
  return (
    detail.kind === "file" &&
    part !== null &&
    chunks.length > 0 &&
    !refuted &&
    !sealed &&
    !removal &&
    !isSpoilt
  );
}

/** One that is paused or merely in line waits for its user or its turn, and a second of it is meant as a second. */
function hasStalled({ record: { state, tag }, stats, job, isRelinking }: Entry): boolean {
  // Whoever tagged it is waiting to hear how it ends.
  if (tag !== null || isRelinking) return false;
  if ("problem" in state) return true;
  if (state.kind !== "active" && state.kind !== "queued") return false;
  job?.recordProgress();
  return (
    !!stats &&
    (stats.failures > 0 ||
      (state.kind === "active" &&
        job?.meter.calmSpeed() === 0 &&
        Date.now() - stats.progressAt > SILENCE_MS))
  );
}

/** Finds downloads whose bytes a fresh link could go on from: in the queue, and in stores that nobody is running. */
export class StalledDownloads implements Stalled {
  constructor(
    private readonly queue: () => Queue,
    private readonly others: OtherStores,
  ) {}

  async withSize(size: number): Promise<DownloadRecord[]> {
    const fits = (record: DownloadRecord): boolean =>
      record.detail.identity?.size === size && holdsGoodBytes(record);
    const { registry, scheduler } = this.queue();
    const own = [...new Set([...registry.tally.withBytes, ...scheduler.active])].filter(
      (entry) => fits(entry.record) && hasStalled(entry),
    );
    return [...own.map(({ record }) => record), ...(await this.others.unfinished()).filter(fits)];
  }

  async handOver(
    seen: DownloadRecord,
    receive: (current: DownloadRecord) => Promise<void>,
  ): Promise<boolean> {
    const queue = this.queue();
    const { registry, runner, store } = queue;
    const { id, version } = seen;
    const give = async (current: DownloadRecord): Promise<boolean> => {
      if (current.version !== version || !holdsGoodBytes(current)) return false;
      await receive(current);
      return true;
    };
    const entry = registry.get(id);
    if (!entry) return this.others.release(id, give);
    let isGiven = false;
    await whileStopped(queue, entry, async () => {
      if (!registry.has(entry) || !(isGiven = await give(entry.record))) return;
      runner.stop(entry);
      registry.takenOver.emit(viewOf(entry));
      registry.delete(entry);
      store.delete(id);
    });
    await store.durable();
    return isGiven;
  }
}
