import { type ByteRange, RangeSet } from "../../../shared/ranges";
import { SECOND } from "../../../shared/units";
import { backoff } from "../backoff";
import { Source } from "../remote/source";

/** After this many good replies, a link is unlikely to be one that works only a few times. */
const PROVEN_AFTER = 24;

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
  #replies = 0;
  #failedAt = -Infinity;

  /** Whether connections can be closed in the belief that new ones will be let in. */
  get isReliable(): boolean {
    return !this.isRefusing && this.rangeLimit > 0;
  }

  /**
   * A request runs to the end of the gap, so that its connection can take over for others that are
   * refused. Once the link has proved itself it ends with its share, which keeps the socket alive.
   */
  rangeToAsk([start, end]: ByteRange, gapEnd: number): ByteRange {
    return [start, this.#replies >= PROVEN_AFTER && this.failures === 0 ? end : gapEnd];
  }

  succeeded(askedAt: number): void {
    this.#replies++;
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
