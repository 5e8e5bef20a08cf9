import { untilAborted } from "../../concurrency";
import { wentSilent } from "../../net/errors";
import type { Hosts } from "../../net/hosts";
import type { Link, Patience } from "../protocol";

/** One request. It counts against its host, and is aborted by its caller or by the server's silence. */
export class Errand {
  /** The reader holds the bytes back, so silence is not the server's. */
  isPaused = false;
  readonly #stop = new AbortController();
  readonly #timer: NodeJS.Timeout;
  readonly #end: () => void;
  #keepers = 0;

  constructor(
    readonly link: Link,
    readonly url: URL,
    hosts: Hosts,
    { signal, patienceMs }: Patience,
  ) {
    signal.throwIfAborted();
    const leave = hosts.enter(url.host);
    const abort = (): void => this.#stop.abort(signal.reason);
    signal.addEventListener("abort", abort);
    this.#timer = setTimeout(
      () => (this.isPaused ? this.heard() : this.#stop.abort(wentSilent(url.host))),
      patienceMs,
    );
    this.#end = () => {
      clearTimeout(this.#timer);
      signal.removeEventListener("abort", abort);
      leave();
    };
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  heard(): void {
    if (this.#keepers > 0) this.#timer.refresh();
  }

  /** Waits for something from the server. */
  async wait<Result>(answer: Promise<Result>): Promise<Result> {
    const result = await untilAborted(answer, this.signal);
    this.heard();
    return result;
  }

  /** Calls back if it is aborted, or has been, until the returned function is called. */
  onAbort(callback: (reason: Error) => void): () => void {
    const { signal } = this;
    const listener = (): void =>
      callback(signal.reason instanceof Error ? signal.reason : new Error("Stopped."));
    if (signal.aborted) queueMicrotask(listener);
    signal.addEventListener("abort", listener);
    return () => signal.removeEventListener("abort", listener);
  }

  /** It lasts until each function that this has returned is called. */
  keep(): () => void {
    this.#keepers++;
    return () => void (--this.#keepers === 0 && this.#end());
  }
}
