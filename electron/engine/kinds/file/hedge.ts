import { MiB } from "../../../../shared/units";
import { type CancelSignal, Cancellation } from "../../cancellation";
import { OVER } from "../../concurrency";
import { ignore } from "../../system-error";
import { type Change, type Fetched, PATIENCE_MS } from "./identity/pinned-file";
import type { Rejection } from "./pages/look";

/** A spent link may say so with any status, and a first reply has nothing to be held against. */
const mayBeMessage = (body: Fetched): boolean =>
  !("verdict" in body) &&
  (body.facts.size === null ? body.content !== "binary" : body.facts.size < MiB);

/**
 * Makes a request, and while that stays silent another beside it, at longer and longer intervals.
 * Hanging up first could spend a one-time link, so only the first request's failure counts.
 * Undefined when nothing has come within `deadlineMs`.
 */
export function hedged<Answer extends Fetched | Change | Rejection>(
  ask: (signal: CancelSignal) => Promise<Answer>,
  signal: AbortSignal,
  deadlineMs: number,
): Promise<Answer | undefined> {
  return new Promise((resolve, reject) => {
    const requests = new Set<Cancellation>();
    let timer: NodeJS.Timeout | undefined;
    const abortAll = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abortAll);
      for (const request of requests) request.abort(signal.reason ?? OVER);
    };
    const send = (waitedMs: number): void => {
      const request = new Cancellation();
      requests.add(request);
      const settle = (answer: Answer): void => {
        const body: Fetched | undefined =
          answer.kind === "body" ? answer : answer.kind === "changed" ? answer.body : undefined;
        if (request.aborted) body?.stream.cancel();
        request.throwIfAborted();
        const isDoubtful =
          waitedMs === PATIENCE_MS && answer.kind === "body" && mayBeMessage(answer);
        if (isDoubtful) body?.stream.cancel();
        if (isDoubtful || (waitedMs > 0 && answer.kind === "refusal")) return;
        clearTimeout(timer);
        for (const other of requests) if (other !== request) other.abort(OVER);
        const release = (): void => signal.removeEventListener("abort", abortAll);
        if (body) body.stream.whenEnded(release);
        else release();
        resolve(answer);
      };
      const fail = (error: unknown): void => {
        if (request.aborted && !signal.aborted) return;
        abortAll();
        reject(error);
      };
      ask(request)
        .then(settle)
        .catch(waitedMs === 0 ? fail : ignore);
      const nextMs = Math.min(deadlineMs, 2 * waitedMs + PATIENCE_MS);
      timer = setTimeout(() => {
        if (nextMs < deadlineMs) return send(nextMs);
        abortAll();
        resolve(undefined);
      }, nextMs - waitedMs);
    };
    signal.throwIfAborted();
    signal.addEventListener("abort", abortAll);
    send(0);
  });
}
