import { setTimeout as sleep } from "node:timers/promises";
import { MAX_CONNECTIONS } from "../../../../shared/request";
import { SluiceError, mayPass } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { backoff } from "../../backoff";
import { HostHeld, HostTrouble } from "../../net/errors";
import { ignore } from "../../system-error";
import type { VideoDownload } from "./download";
import type { Programme } from "./programme";
import { Refused } from "./requests";
import type { Slot } from "./track";

const ATTEMPTS = 4;
/** So many lost in a row are no longer a matter of single segments. */
const HOPELESS_RUN = { live: 6, other: 24 };
/** A manifest that has just been read has no fresher links to give. */
const RENEWAL_SPACING_MS = 2 * SECOND;

/** Fetches a video's segments side by side, in the order in which they play. */
export class Fetcher {
  readonly #pending: Slot[] = [];
  readonly #running = new Set<Promise<void>>();
  readonly #lostInARow = new Map<string, number>();
  #renewal: { done: Promise<void>; at: number; storedThen: number } | undefined;
  #stored = 0;

  constructor(
    private readonly download: VideoDownload,
    private readonly programme: Programme,
  ) {}

  add(slots: readonly Slot[]): void {
    const { programme } = this;
    for (const slot of slots)
      if (!slot.isSkipped && !programme.trackOf(slot)?.entriesOf(slot)) this.#pending.push(slot);
    // The next to play comes last, to be popped.
    this.#pending.sort((a, b) => b.start - a.start);
    this.#fill();
  }

  /** Starts no more. */
  dropPending(): void {
    this.#pending.length = 0;
  }

  /** Resolves when nothing is under way. A failure is the reason of the download's signal. */
  async settled(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }

  #fill(): void {
    const { signal, requests } = this.download;
    for (
      let slot;
      !signal.aborted &&
      this.#running.size < Math.min(MAX_CONNECTIONS, requests.width + 1) &&
      (slot = this.#pending.pop());
    ) {
      const task = this.#fetch(slot)
        .catch((error: unknown) => this.download.stopFetching(error))
        .finally(() => {
          this.#running.delete(task);
          this.#fill();
        });
      this.#running.add(task);
    }
  }

  async #fetch(slot: Slot): Promise<void> {
    const { programme, download } = this;
    const { signal, job } = download;
    const firstUrl = slot.segment?.url;
    for (let attempt = 1, storedBefore = this.#stored; slot.segment; attempt++) {
      const { url } = slot.segment;
      const [askedAt, held] = [performance.now(), programme.log.length];
      try {
        await programme.segments.store(slot, slot.segment, programme.isText(slot));
        this.#stored++;
        return void this.#lostInARow.delete(slot.track);
      } catch (error) {
        signal.throwIfAborted();
        if (
          error instanceof HostHeld &&
          error.until - Date.now() < Math.min(job.timeLeft, 10 * SECOND)
        ) {
          await sleep(error.until - Date.now(), undefined, { signal });
          continue;
        }
        if (!isAboutSegment(error)) throw error;
        if (slot.segment.isWholeFile && programme.log.length > held) attempt = 1;
        // A token that was good for other segments has merely run out, and the next may do for this one.
        const isSpent =
          error instanceof Refused &&
          /forbidden|sign-in/.test(error.refusal.reason) &&
          url !== firstUrl;
        if (isSpent && this.#stored > storedBefore) [attempt, storedBefore] = [1, this.#stored];
        if (attempt >= ATTEMPTS) return this.#giveUp(slot, error);
        await sleep(backoff(attempt, 100, 2 * SECOND), undefined, { signal });
        // Reading the manifest also tells an outage, which it throws, from one segment that fails.
        if (!mayPass(error) || attempt === ATTEMPTS - 1) await this.#renew(askedAt);
      }
    }
  }

  #giveUp(slot: Slot, failure: SluiceError): void {
    const { detail, job } = this.download;
    const isText = this.programme.isText(slot);
    const lost = (this.#lostInARow.get(slot.track) ?? 0) + 1;
    this.#lostInARow.set(slot.track, lost);
    Object.assign(slot, {
      failure,
      isSkipped: isText || detail.isLive || job.record.choices.allowGaps,
    });
    if (detail.isLive && !isText && lost >= HOPELESS_RUN.live) throw failure;
    if (!slot.isSkipped && lost >= HOPELESS_RUN.other) this.dropPending();
  }

  /** Reads the manifest again for fresh links, once for all the segments that have failed together. */
  #renew(askedAt: number): Promise<void> {
    const last = this.#renewal;
    const isRecent =
      last &&
      (last.at >= askedAt ||
        (last.storedThen === this.#stored && performance.now() - last.at < RENEWAL_SPACING_MS));
    if (isRecent) return last.done;
    const renewal = {
      done: this.programme.refresh(true).then((slots) => this.add(slots)),
      at: Infinity,
      storedThen: this.#stored,
    };
    void renewal.done.catch(ignore).finally(() => (renewal.at = performance.now()));
    return (this.#renewal = renewal).done;
  }
}

/** Other errors, such as a network that is down or an untrusted certificate, would meet every segment. */
const isAboutSegment = (error: unknown): error is SluiceError =>
  error instanceof Refused ||
  (error instanceof SluiceError &&
    !(error instanceof HostTrouble) &&
    /^(segment-missing|connection-lost|bad-(reply|redirect|encoding))$/.test(error.code));
