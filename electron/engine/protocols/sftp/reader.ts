import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { KiB, MiB, SECOND } from "../../../../shared/units";
import { Signal } from "../../concurrency";
import { networkError } from "../../net/errors";
import { ignore } from "../../system-error";
import { ByteStream } from "../byte-stream";
import type { Errand } from "../file-server/errand";
import { READ_BYTES, type Session } from "./session";

/** How much is asked for ahead. The most is what ssh2 lets a channel have on its way. */
const AHEAD = { least: 64 * KiB, most: 2 * MiB };
/** Answers slower than this are queueing on the line, and holding up other files on the session. */
const QUEUEING_MS = SECOND;

export interface Read {
  position: number;
  length: number;
  askedAt: number;
  answer: Promise<Buffer[]>;
}

export const lengthOf = (pieces: Buffer[]): number =>
  pieces.reduce((sum, { length }) => sum + length, 0);

/** Reads an open file, with enough requests under way to fill the line. */
export class Reader {
  readonly stream: ByteStream;
  readonly #reads: Read[] = [];
  readonly #resumed = new Signal();
  #mostBytes: number;
  #ahead = AHEAD.least;
  #position = 0;
  #asked = 0;
  #isOver = false;

  constructor(
    private readonly session: Session,
    private readonly handle: string,
    private readonly errand: Errand,
  ) {
    this.#mostBytes = session.mostReadBytes;
    this.stream = new ByteStream({
      pause: () => (errand.isPaused = true),
      resume: () => {
        errand.isPaused = false;
        errand.heard();
        this.#resumed.emit();
      },
      close: () => this.#end(),
    });
  }

  /** A first read, which can be sent before the size is known. It holds the whole of a small file. */
  begin([start, end]: ByteRange): Read {
    return this.#read(start, Math.max(1, Math.min(end - start, AHEAD.least, this.#mostBytes)));
  }

  /** Sends a range to the stream. It ends at Infinity where the size is unknown. */
  run([start, end]: ByteRange, first: Read): void {
    this.#position = this.#asked = start;
    if (first.position === start) {
      this.#reads.push(first);
      this.#asked += first.length;
    }
    this.stream.whenEnded(this.errand.onAbort((reason) => this.#end(reason)));
    this.#pump(end).then(
      () => this.#end(),
      (error: unknown) => this.#end(networkError(error, this.errand.url.host)),
    );
  }

  #end(error?: Error): void {
    this.#isOver = true;
    this.#resumed.emit();
    this.stream.finish(error);
  }

  #read(position: number, length: number): Read {
    const answer = this.session.read(this.handle, position, length);
    answer.catch(ignore);
    return { position, length, askedAt: performance.now(), answer };
  }

  #askAhead(end: number): void {
    const most = Math.min(this.#mostBytes, Math.max(READ_BYTES.safe, this.#ahead / 4));
    while (this.#asked < end && this.#asked + most <= this.#position + this.#ahead) {
      const length = Math.min(Math.floor(most), end - this.#asked);
      this.#reads.push(this.#read(this.#asked, length));
      this.#asked += length;
    }
  }

  async #pump(end: number): Promise<void> {
    const { errand } = this;
    while (this.#position < end && !this.#isOver) {
      this.#askAhead(end);
      const read = this.#reads.shift();
      const pieces = (await read?.answer) ?? [];
      errand.heard();
      const length = lengthOf(pieces);
      if (!read || length === 0) {
        if (end === Infinity) return;
        throw new SluiceError("connection-lost", `The file on ${errand.url.host} ended early.`);
      }
      const isQueueing = performance.now() - read.askedAt > QUEUEING_MS;
      this.#ahead = isQueueing
        ? Math.max(AHEAD.least, this.#ahead - length)
        : Math.min(AHEAD.most, this.#ahead + 3 * length);
      // A server may send less than was asked for, anywhere in a file (section 6.4 of the draft).
      if (length < read.length && read.position + length < end) {
        this.#reads.unshift(this.#read(read.position + length, read.length - length));
        this.#mostBytes = Math.min(this.#mostBytes, Math.max(length, 4 * KiB));
      }
      for (const piece of pieces) {
        while (errand.isPaused && !this.#isOver) await this.#resumed.next();
        if (this.#isOver) return;
        const wanted = piece.subarray(0, end - this.#position);
        this.#position += wanted.length;
        this.stream.push(wanted);
      }
    }
  }
}
