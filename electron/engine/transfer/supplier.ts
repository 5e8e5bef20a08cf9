import { RangeSet } from "../../../shared/ranges";
import { SECOND } from "../../../shared/units";
import { backoff } from "../backoff";
import { Source } from "../remote/source";

const RANGE_PROBES = 7;

/** A source as one download has come to know it. */
export class Supplier extends Source {
  isTrusted = false;
  /** The speed of one of its connections, when last measured. */
  pace = 0;
  /** Failures in a row, of which those that happened together count once. */
  failures = 0;
  restsUntil = 0;
  /** The last request got no range, so a live connection may be the only way to the rest. */
  isRefusing = false;
  /** The bytes that it has delivered in this run. */
  readonly delivered = new RangeSet();
  /** It has answered a second request, so it is no one-time link. */
  isProven = false;
  #passesOverRanges = false;
  #failedAt = -Infinity;

  /** Whether connections can be closed in the belief that new ones will be let in. */
  get isReliable(): boolean {
    return !this.isRefusing && this.rangeLimit > 0;
  }

  mayBeAsked(now: number): boolean {
    const isHopeless = !this.isProven && this.#passesOverRanges && this.failures >= RANGE_PROBES;
    return this.isTrusted && this.rangeLimit > 0 && this.restsUntil <= now && !isHopeless;
  }

  /** Some servers that answer `bytes=0-` with the whole file still send other ranges. */
  sentWholeFile(): void {
    this.isRefusing = this.#passesOverRanges = true;
    this.failures = 1;
  }

  succeeded(askedAt: number): void {
    this.isProven = true;
    // A request that was sent together with a refused one says nothing about the next.
    if (askedAt <= this.#failedAt) return;
    this.failures = this.restsUntil = 0;
    this.isRefusing = false;
  }

  /** Returns false when an earlier failure has already answered for this one. */
  failed(askedAt: number): boolean {
    if (askedAt <= this.#failedAt) return false;
    this.#failedAt = performance.now();
    this.restsUntil = this.#failedAt + backoff(++this.failures, 100, 30 * SECOND);
    return true;
  }
}
