import { ignore } from "../../engine/system-error";

/** Whether a call only puts a link at the end of the queue. `params` begin with the token. */
export const onlyAppends = (method: unknown, params: unknown): boolean =>
  method === "aria2.addUri" && Array.isArray(params) && (params[3] ?? null) === null;

/**
 * Lets calls take effect, and be answered, in the order in which they came. A run of calls that only
 * append begins together, so that they share one sync of the store instead of each waiting for its own.
 */
export class Turns {
  #all: Promise<unknown> = Promise.resolve();
  #beforeRun: Promise<unknown> = this.#all;

  take<Result>(appends: boolean, call: () => Promise<Result>): Promise<Result> {
    const earlier = this.#all;
    const own = (appends ? this.#beforeRun : earlier).then(call);
    const result = own
      .then(ignore, ignore)
      .then(() => earlier)
      .then(() => own);
    this.#all = result.then(ignore, ignore);
    if (!appends) this.#beforeRun = this.#all;
    return result;
  }
}
