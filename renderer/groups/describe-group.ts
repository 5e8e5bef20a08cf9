import { bytes, count, moment, number, speed } from "../format";
import { describePace, describeQueued, facts, type Hold } from "../list/describe";
import {
  expectedSize,
  type GroupTotals,
  isFinding,
  isFinished,
  problemsIn,
  stateOf,
} from "../store/group-totals";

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
  return describePace(rate, size === null ? null : size - totals.doneBytes);
}

function describeStopped(totals: GroupTotals): string {
  const { done } = totals.states;
  const stopped = `${count(problemsIn(totals), "file")} could not be downloaded.`;
  if (done === 0) return stopped;
  return `${stopped} The other ${done === 1 ? "one is" : `${number(done)} are`} done.`;
}

/** The line under a group's name. */
export function describeGroup(totals: GroupTotals, rate: number, hold: Hold): string {
  const { walk, waiting, missing, unverified, files, finishedAt } = totals;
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
      return facts(amount, describeQueued(hold));
    case "paused":
      return facts(amount, "Paused");
    case "done":
      if (files === 0) return "No files to download";
      return facts(
        bytes(totals.size),
        `Finished ${moment(finishedAt)}`,
        missing > 0 ? `${number(missing)} missing` : "",
        unverified > 0 ? `${number(unverified)} not verified` : "",
      );
    default:
      return describeStopped(totals);
  }
}
