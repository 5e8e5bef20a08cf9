import type { JoinTrack, Piece } from "./model";

/** A track's pieces so far. Any number of readers go through them, each at its own pace. */
export class Feed {
  readonly track: JoinTrack;
  readonly pieces: Piece[] = [];
  #hasEnded = false;
  #waiting: (() => void)[] = [];

  constructor(track: JoinTrack) {
    this.track = track;
  }

  add(piece: Piece): void {
    this.pieces.push(piece);
    this.#wake();
  }

  end(): void {
    this.#hasEnded = true;
    this.#wake();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Piece> {
    for (let index = 0; ; index++) {
      while (index === this.pieces.length && !this.#hasEnded)
        await new Promise<void>((resolve) => this.#waiting.push(resolve));
      const piece = this.pieces[index];
      if (!piece) return;
      yield piece;
    }
  }

  #wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
