import type { DownloadState, FinishingStep, PageLink, StateKind } from "../../../shared/model";
import { Signal } from "../concurrency";
import type { DownloadRecord } from "../store/record";
import { ignore } from "../system-error";
import type { Job, Reader, RunStats } from "../kinds/job";

export type Hold = Extract<DownloadState, { kind: "waiting" }>;

/**
 * A download in the queue: its record, and what is known of it only while Sluice runs. Fields that
 * few entries ever need are only declared, so that they take no memory in the rest.
 */
export class Entry {
  stats: RunStats | undefined;
  job: Job | undefined;
  /** Set from the moment a run is decided on until it is stopped or over. */
  run: AbortController | undefined;
  /** Work on a download that is not running, such as moving its file. */
  declare fileWork?: { step: FinishingStep; fraction: number };
  /** `now` ignores slots and the schedule; `first` was running when Sluice last stopped. */
  priority: "now" | "first" | "normal" = "normal";
  /** Why a queued download is passed over: its host is being waited for. */
  declare hold?: Hold;
  declare isMissing?: boolean;
  /** Of the page that it has turned out to be, once that has been listed. */
  declare pageListing?: { links: PageLink[]; title: string | undefined };
  /** A new link is on trial. */
  declare isRelinking?: boolean;
  /** Its listing is being read again, which its next run waits for. */
  declare renewal?: Promise<void>;
  /** It runs only so that its user can see what it is, and is shown nowhere else. */
  declare preview?: { kept: Signal; asked: string };
  /** The state under which the tally has it. */
  countedAs: StateKind | undefined;
  #watch: { readers: Set<Reader>; changed: Signal } | undefined;
  #latest: Promise<unknown> | undefined;

  constructor(readonly record: DownloadRecord) {}

  /** Kept only while in use, since most entries of a long list are neither read nor run. */
  get watch(): { readers: Set<Reader>; changed: Signal } {
    return (this.#watch ??= { readers: new Set(), changed: new Signal() });
  }

  get shownState(): DownloadState {
    const { fileWork, hold, record } = this;
    return fileWork ? { kind: "finishing", ...fileWork } : (hold ?? record.state);
  }

  get host(): string {
    return new URL(this.record.url).host;
  }

  /** Resolves when all work that has been queued on this download is over. */
  get idle(): Promise<unknown> | undefined {
    return this.#latest;
  }

  wakeReaders(): void {
    this.#watch?.changed.emit();
  }

  /** Runs, edits and removals take turns, so that only one of them touches the files at a time. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#latest ? this.#latest.then(work) : work();
    const latest = result.catch(ignore).finally(() => {
      if (this.#latest !== latest) return;
      this.#latest = undefined;
      if (this.#watch?.readers.size === 0 && !this.#watch.changed.isHeard) this.#watch = undefined;
    });
    this.#latest = latest;
    return result;
  }
}

export const isWalk = ({ record }: Entry): boolean => record.detail.kind === "folder";
