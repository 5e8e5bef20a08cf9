import { recoveryFor } from "../../../shared/problems";
import { addHistory, allowPost, forgetProgress, refuteProgress } from "../store/record";
import type { Queue } from "./context";
import type { Entry } from "./entry";
import { hasProblem, isRunning, mayChange } from "./states";

/** Resolves when the entries have come to rest, and that is on disk. */
async function settle({ store }: Queue, entries: readonly Entry[]): Promise<void> {
  await Promise.all([store.durable(), ...entries.flatMap(({ idle }) => idle ?? [])]);
  await store.durable();
}

export function pause(queue: Queue, entries: readonly Entry[]): Promise<void> {
  const pausable = entries.filter(({ record }) => mayChange(record.state.kind, "paused"));
  for (const entry of pausable) {
    queue.runner.stop(entry);
    entry.priority = "normal";
    queue.registry.setState(entry, { kind: "paused" });
  }
  return settle(queue, pausable);
}

export function requeue({ runner, registry }: Queue, entry: Entry): void {
  runner.stop(entry);
  registry.setState(entry, { kind: "queued" });
}

/** Changes a download between two of its runs. */
export async function whileStopped(
  { runner, registry }: Queue,
  entry: Entry,
  change: () => Promise<void>,
): Promise<void> {
  runner.stop(entry);
  try {
    await entry.inTurn(change);
  } finally {
    if (isRunning(entry.record.state.kind) && !entry.run && registry.has(entry))
      runner.start(entry);
  }
}

/** Puts a stopped download back in line with a clean slate, since its user has stepped in. */
export function tryAgain(queue: Queue, entry: Entry): void {
  entry.stats = undefined;
  if (entry.hold ?? hasProblem(entry.record.state.kind)) {
    queue.scheduler.releaseHost(entry.host);
    queue.services.hosts.release(entry.host);
  }
  queue.registry.setState(entry, { kind: "queued" });
}

export function resume(queue: Queue, entries: readonly Entry[]): Promise<void> {
  for (const entry of entries) {
    const { state } = entry.record;
    if (state.kind !== "paused" && !hasProblem(state.kind) && !entry.hold) continue;
    if (state.kind === "needs-you" || state.kind === "failed")
      allowPost(
        entry.record,
        /new-link|send-again|start-over/.test(recoveryFor(state.problem.code).remedy),
      );
    // The same bytes would only fail in the same way.
    const isSpoilt =
      state.kind === "failed" && recoveryFor(state.problem.code).remedy === "start-over";
    if (isSpoilt || (state.kind === "failed" && state.problem.code === "archive-damaged"))
      refuteProgress(
        entry.record,
        "What had arrived was wrong, so the download started again from zero.",
      );
    tryAgain(queue, entry);
  }
  return queue.store.durable();
}

/** Lets the bytes that failed their checksum get the file's name all the same. */
export async function keepUnverified(queue: Queue, entries: readonly Entry[]): Promise<void> {
  for (const entry of entries) {
    const { record } = entry;
    if (record.state.kind !== "failed" || record.state.problem.code !== "checksum-mismatch")
      continue;
    Object.assign(record, { unverified: true, verified: false, refuted: null, notice: null });
    addHistory(record, "Kept, although its checksum does not match.");
    entry.priority = "now";
    tryAgain(queue, entry);
  }
  await queue.store.durable();
}

export function startNow(queue: Queue, entries: readonly Entry[]): Promise<void> {
  const unfinished = entries.filter(({ record }) => record.state.kind !== "done");
  for (const entry of unfinished) {
    entry.priority = "now";
    entry.record.startAt = null;
    queue.registry.save(entry);
  }
  return resume(queue, unfinished);
}

export async function startOver(queue: Queue, entries: readonly Entry[]): Promise<void> {
  await Promise.all(
    entries.map(async (entry) => {
      const { record } = entry;
      if (isRunning(record.state.kind)) await pause(queue, [entry]);
      await entry.inTurn(async () => {
        forgetProgress(record);
        allowPost(record, true);
        Object.assign(record, { notice: null, resumable: true });
        addHistory(record, "Started again from zero.");
        entry.isMissing = false;
        queue.registry.save(entry);
        if (!isRunning(record.state.kind)) tryAgain(queue, entry);
      });
    }),
  );
  await queue.store.durable();
}

/** After sleep or a change of network. A wait that a server asked for still stands. */
export function wake(queue: Queue): void {
  queue.services.protocols.reset();
  for (const entry of queue.registry.all) {
    const { state } = entry.record;
    if (state.kind === "waiting" && state.problem.code !== "server-busy") tryAgain(queue, entry);
  }
  queue.scheduler.plan();
}
