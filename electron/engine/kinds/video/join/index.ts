import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { totalLength } from "../../../../../shared/ranges";
import { type FromWorker, type ToWorker, toError, toFailure } from "./messages";
import type { JoinPlan, Joined, Joiner } from "./model";

/** Frames are freed only when their small handles are collected, so that has to happen often. */
const YOUNG_GENERATION_MB = 4;

/** After `stop`, `done` rejects unless it has settled. */
export function startJoiner(
  plan: JoinPlan,
  workerFile: string = join(import.meta.dirname, "join-worker.cjs"),
): Joiner {
  const worker = new Worker(workerFile, {
    workerData: plan,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const send = (message: ToWorker): void => worker.postMessage(message);
  let fedBytes = 0;
  let joinedBytes = 0;
  let outcome: Joined | Error | undefined;

  function conclude(given: Joined | Error): void {
    outcome ??= given;
    void worker.terminate();
  }
  worker.on("message", (message: FromWorker) => {
    if (message.type === "progress") joinedBytes = message.bytes;
    else conclude(message.type === "joined" ? message.joined : toError(message.failure));
  });
  worker.on("error", (error) => conclude(toError(toFailure(error))));

  // A worker's files are closed as it exits, and only then can Windows move or delete them.
  const exited = new Promise<void>((resolve) => worker.once("exit", () => resolve()));
  const done = exited.then((): Joined => {
    outcome ??= toError(toFailure("The worker ended early."));
    if (outcome instanceof Error) throw outcome;
    joinedBytes = fedBytes;
    return outcome;
  });
  done.catch(() => {});

  return {
    done,
    feed(track, piece) {
      fedBytes += totalLength(piece.spans);
      send({ type: "piece", track, piece });
    },
    end: (track) => send({ type: "end", track }),
    get fraction() {
      return fedBytes === 0 ? 0 : Math.min(1, joinedBytes / fedBytes);
    },
    stop() {
      conclude(new DOMException("The joining was stopped.", "AbortError"));
      return exited;
    },
  };
}
