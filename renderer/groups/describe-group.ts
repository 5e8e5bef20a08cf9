import { bytes, count, duration, moment, number, speed } from "../format";
import { facts } from "../list/describe";
import { type GroupTotals, isFinished, problemsIn } from "../store/group-totals";
import type { StateKind } from "../../shared/model";

/** Whatever is furthest along speaks for the group. */
const PRECEDENCE: StateKind[] = ["active", "finishing", "waiting", "queued", "paused"];

export function stateOf(totals: GroupTotals): StateKind {
  const { states, walk } = totals;
  if (isFinished(totals)) return "done";
  return PRECEDENCE.find((kind) => states[kind] > 0 || walk?.state.kind === kind) ?? "needs-you";
}

export const isFinding = ({ walk }: GroupTotals): boolean =>
  walk?.state.kind === "active" || walk?.state.kind === "finishing";

/** Files of unknown size are taken to be like the others. Null when there are no others. */
function expectedSize({ size, files, unsized, doneBytes }: GroupTotals): number | null {
  return unsized === files ? null : Math.max(doneBytes, (size * files) / (files - unsized));
}

export function fractionOf(totals: GroupTotals): number {
  const size = expectedSize(totals);
  return size ? totals.doneBytes / size : totals.states.done / (totals.files || 1);
}

export function filesOf(totals: GroupTotals): string {
  const { files, states } = totals;
  if (isFinished(totals)) return count(files, "file");
  return files === 0 ? "" : `${number(states.done)} of ${count(files, "file")}`;
}

export function amountOf(totals: GroupTotals): string {
  const { doneBytes, unsized } = totals;
  const size = expectedSize(totals);
  if (size === null) return doneBytes === 0 ? "" : bytes(doneBytes);
  const total = unsized > 0 ? `about ${bytes(size)}` : bytes(size);
  return doneBytes === 0 ? total : `${bytes(doneBytes)} of ${total}`;
}

function pace(totals: GroupTotals, rate: number): string[] {
  if (isFinding(totals)) return [rate > 0 ? speed(rate) : "", "Finding files…"];
  if (rate === 0) return [totals.doneBytes === 0 ? "Connecting…" : "Waiting for data"];
  const size = expectedSize(totals);
  return [speed(rate), size === null ? "" : duration((size - totals.doneBytes) / rate)];
}

function describeStopped(totals: GroupTotals): string {
  const { done } = totals.states;
  const stopped = `${count(problemsIn(totals), "file")} could not be downloaded.`;
  if (done === 0) return stopped;
  return `${stopped} The other ${done === 1 ? "one is" : `${number(done)} are`} done.`;
}

/** The line under a group's name. `scheduled` means that the weekly schedule holds the queue. */
export function describeGroup(totals: GroupTotals, rate: number, scheduled: boolean): string {
  const { walk, waiting, missing, files, finishedAt } = totals;
  if (walk && "problem" in walk.state) return walk.state.problem.message;
  const amount = amountOf(totals);
  switch (stateOf(totals)) {
    case "active":
      return facts(amount, ...pace(totals, rate));
    case "finishing":
      return facts(amount, "Finishing");
    case "waiting":
      return waiting?.state.kind === "waiting" ? waiting.state.problem.message : amount;
    case "queued":
      return facts(amount, scheduled ? "Waiting for the schedule" : "Queued");
    case "paused":
      return facts(amount, "Paused");
    case "done":
      if (files === 0) return "No files to download";
      return facts(
        bytes(totals.size),
        `Finished ${moment(finishedAt)}`,
        missing > 0 ? `${number(missing)} missing` : "",
      );
    default:
      return describeStopped(totals);
  }
}
