import type { DownloadState } from "../../../shared/model";
import { LastingError, type ProblemCode, recoveryFor, toProblem } from "../../../shared/problems";
import { MINUTE, SECOND } from "../../../shared/units";
import { backoff } from "../backoff";
import { HostHeld } from "../net/errors";
import type { RunStats } from "../kinds/job";

export interface GiveUp {
  ms: number;
  unstartedMs: number;
}

/** A struggling server is left alone for longer than a network or disk that costs nothing to try. */
function longestWait(code: ProblemCode): number {
  if (code === "server-busy" || code === "server-error" || code === "bad-reply") return 2 * MINUTE;
  return /^(disk|file|folder)-/.test(code) ? 5 * SECOND : 15 * SECOND;
}

/** The state in which an error leaves a download. */
export function stateAfter(
  error: unknown,
  stats: RunStats,
  giveUp: GiveUp,
  now: number,
): DownloadState {
  const problem = toProblem(error);
  const { outcome } = recoveryFor(problem.code);
  if (outcome !== "waiting") return { kind: outcome, problem };

  // A server that has sent bytes before may have had no more than a hiccup.
  if (error instanceof LastingError && stats.mostBytes === 0) return { kind: "needs-you", problem };

  const isHeld = error instanceof HostHeld;
  const isUnstarted = stats.mostBytes === 0 && !isHeld && problem.code !== "connection-lost";
  const allowedMs = isUnstarted ? giveUp.unstartedMs : giveUp.ms;
  const deadline = stats.progressAt + allowedMs;
  if (Math.max(now, isHeld ? error.until : 0) >= deadline) {
    const message = `${problem.message} Sluice waits at most ${Math.round(allowedMs / SECOND)} s for progress.`;
    return { kind: "failed", problem: { ...problem, message } };
  }
  const until = isHeld
    ? error.until
    : now + backoff(stats.failures, 2 * SECOND, longestWait(problem.code));
  return { kind: "waiting", problem, until: Math.min(until, deadline) };
}
