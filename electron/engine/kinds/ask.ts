import { setTimeout as sleep } from "node:timers/promises";
import { LastingError, errorOf, mayPass } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import { backoff } from "../backoff";
import { HostFull, HostHeld } from "../net/errors";
import type { Refusal, RemoteFile } from "../protocols/protocol";
import type { Services } from "./job";

const TRIES = 4;

export const isWorthRetrying = (error: unknown): boolean =>
  mayPass(error) && !(error instanceof LastingError);

const isRefusal = (answer: unknown): answer is Refusal =>
  typeof answer === "object" && answer !== null && "kind" in answer && answer.kind === "refusal";

/** Makes a short request within its host's budget, and again after trouble that may pass. A refusal is thrown. */
export async function askInTurn<Result>(
  { hosts }: Services,
  remote: RemoteFile,
  signal: AbortSignal,
  request: () => Promise<Result | Refusal>,
): Promise<Result> {
  for (let failures = 1; ; failures++) {
    try {
      const answer = await hosts.inTurn(remote.host, signal, Infinity, request);
      if (!isRefusal(answer)) return answer;
      if (answer.reason === "busy") hosts.stepDown(answer.host);
      throw errorOf(answer.problem);
    } catch (error) {
      signal.throwIfAborted();
      const isToWait = error instanceof HostHeld || error instanceof HostFull;
      if (failures >= TRIES || isToWait || !isWorthRetrying(error)) throw error;
    }
    await sleep(backoff(failures, 100, 2 * SECOND), undefined, { signal });
  }
}
