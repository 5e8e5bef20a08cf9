import { totalLength } from "../../../../../shared/ranges";
import type { Feed } from "./feed";
import type { Frame, Medium, Warn } from "./frame";
import { type Batch, framesOf } from "./read/frames";
import type { Source } from "./source";

/** A place in the frames of one medium of a track. */
export class Reader {
  readonly feed: Feed;
  readonly medium: Medium;
  piecesRead = 0;
  readonly #batches: AsyncGenerator<Batch>;
  #frames: Frame[] = [];
  #index = 0;
  #hasEnded = false;
  #finishedBytes = 0;
  #bytesOfPiece = 0;

  constructor(feed: Feed, medium: Medium, source: Source, warn: Warn) {
    this.feed = feed;
    this.medium = medium;
    this.#batches = framesOf(feed, medium, source, warn);
  }

  /** The next frame, if it has been loaded. */
  get head(): Frame | undefined {
    return this.#frames[this.#index];
  }

  /** About how much of the track lies behind. */
  get bytesRead(): number {
    return this.#finishedBytes + this.#bytesOfPiece;
  }

  advance(): void {
    this.#bytesOfPiece += this.head?.data.length ?? 0;
    this.#index++;
  }

  /** Waits for the next frame, until the track ends or `pieces` of it have been read. */
  async load(pieces = Infinity): Promise<Frame | undefined> {
    while (!this.head && !this.#hasEnded && this.piecesRead < pieces) {
      const batch = await this.#batches.next();
      this.#hasEnded = batch.done === true;
      if (batch.done) break;
      [this.#frames, this.#index] = [batch.value.frames, 0];
      if (!batch.value.finished) continue;
      this.piecesRead++;
      this.#finishedBytes += totalLength(batch.value.finished.spans);
      this.#bytesOfPiece = 0;
    }
    return this.head;
  }
}
