import { setMaxListeners } from "node:events";
import type { DownloadState, FinishingStep } from "../../../shared/model";
import { type AddRequest, parseProxy } from "../../../shared/request";
import { OVER, untilAborted } from "../concurrency";
import { run } from "../kinds";
import { withoutLogin } from "../net/address";
import { HostFull, HostTrouble } from "../net/errors";
import { NO_SECRETS, addHistory } from "../store/record";
import { Job, type Services, RunStats } from "../kinds/job";
import { type Entry, type Hold, isWalk } from "./entry";
import type { Registry } from "./registry";
import { type GiveUp, stateAfter } from "./setback";

const HEAD_START_MS = 1000;

export interface RunnerParts {
  registry: Registry;
  services: Services;
  giveUp: GiveUp;
  holdHost(host: string, hold: Hold): void;
  waitingFor(host: string): Entry[];
  /** Turns an entry that was a Metalink into the downloads that it lists. */
  expand(entry: Entry, requests: readonly AddRequest[]): Promise<void>;
}

/** Starts and stops runs, and turns the end of each into the download's next state. */
export class Runner {
  #isClosed = false;

  constructor(private readonly parts: RunnerParts) {}

  start(entry: Entry): void {
    if (this.#isClosed) return;
    const control = (entry.run = new AbortController());
    setMaxListeners(0, control.signal);
    if (entry.priority === "first") entry.priority = "normal";
    this.parts.registry.setState(entry, { kind: "active" });
    void entry.inTurn(() => this.#run(entry, control));
  }

  /** Closes the sockets at once. The bytes are safe when `entry.idle` resolves. */
  stop(entry: Entry): void {
    entry.run?.abort();
    entry.run = undefined;
    entry.job?.activity?.hangUp();
  }

  close(): void {
    this.#isClosed = true;
    for (const entry of this.parts.registry.all) this.stop(entry);
  }

  async #run(entry: Entry, { signal }: AbortController): Promise<void> {
    const { registry, services } = this.parts;
    const { record } = entry;
    if (signal.aborted) return;
    const stats = (entry.stats ??= new RunStats());
    // Waiting for a slot is no lack of progress.
    stats.progressAt += Math.max(0, Date.now() - stats.readyAt);
    const onStep = (step: FinishingStep | null, fraction: number): void => {
      if (signal.aborted || entry.job !== job) return;
      registry.setState(entry, step ? { kind: "finishing", step, fraction } : { kind: "active" });
    };
    const onChange = (): void => registry.touch(entry);
    const job: Job = new Job(
      record,
      services,
      signal,
      stats,
      entry.watch.readers,
      onStep,
      onChange,
    );
    entry.job = job;
    try {
      if (entry.renewal) await untilAborted(entry.renewal, signal);
      entry.renewal &&= undefined;
      const outcome = await run(job);
      if (outcome.kind === "listed") await this.parts.expand(entry, outcome.requests);
      entry.job = undefined;
      if (outcome.kind === "done") this.#complete(entry);
      else if (record.state.kind !== "paused") registry.setState(entry, { kind: "queued" });
      this.#endRun(entry);
    } catch (error) {
      entry.job = undefined;
      stats.readyAt = Date.now();
      if (signal.aborted && !entry.run) return registry.touch(entry, true);
      if (signal.aborted) return;
      this.#endRun(entry);
      this.#setBack(entry, stats, error);
    }
  }

  /** Also calls off a run that was to follow this one. */
  #endRun(entry: Entry): void {
    entry.run?.abort(OVER);
    entry.run = undefined;
  }

  #complete(entry: Entry): void {
    const { record } = entry;
    // The proxy's address stays, or downloading again would go direct.
    const proxy = record.secrets.proxy && parseProxy(record.secrets.proxy);
    const left = proxy ? { ...NO_SECRETS, proxy: withoutLogin(proxy.href) } : NO_SECRETS;
    // A folder is listed again when it is checked for new files.
    const secrets = isWalk(entry) ? record.secrets : left;
    Object.assign(record, {
      chunks: [],
      part: null,
      sealed: null,
      secrets,
    });
    entry.priority = "normal";
    // Only why a mirror was dropped is still shown.
    if (entry.stats?.dropped.size === 0) entry.stats = undefined;
    this.parts.registry.setState(entry, { kind: "done", at: Date.now() });
    this.parts.services.log(`${record.id} Finished.`);
  }

  #setBack(entry: Entry, stats: RunStats, error: unknown): void {
    const { registry, services, giveUp } = this.parts;
    stats.failures++;
    if (error instanceof HostFull) stats.progressAt = Date.now();
    const state = stateAfter(error, stats, giveUp, Date.now());
    if (state.kind === "waiting") stats.readyAt = state.until;
    if ("problem" in state) {
      const { code, message } = state.problem;
      addHistory(entry.record, message);
      const stack = code === "internal" && error instanceof Error ? `\n${error.stack}` : "";
      services.log(`${entry.record.id} ${code}: ${message}${stack}`);
    }
    const isShared =
      error instanceof HostTrouble &&
      error.host === entry.host &&
      entry.record.mirrors.length === 0;
    if (isShared && state.kind === "waiting") {
      this.parts.holdHost(error.host, { ...state });
      // If the trouble lies with this link alone, the host's others get away before it is renewed.
      if (stats.failures > 1) state.until += HEAD_START_MS;
    }
    if (isShared && state.kind === "failed") this.#failWaitingFor(error.host, state);
    registry.setState(entry, state);
  }

  /** Otherwise each of a thousand links to a dead host would wait out its own time. */
  #failWaitingFor(host: string, state: DownloadState): void {
    const { registry } = this.parts;
    for (const entry of this.parts.waitingFor(host)) {
      const { state: current, mirrors } = entry.record;
      if (current.kind === "queued" && mirrors.length === 0 && registry.has(entry))
        registry.setState(entry, state);
    }
  }
}
