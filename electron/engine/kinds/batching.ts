import { Signal } from "../concurrency";

const SAVE_SPACING_MS = 80;
const LULL_MS = 100;
const DEFERRED_IN_A_TURN = 8;
/** Past this many, work that could wait goes first, or a stream of replies would put it off for ever. */
const MOST_DEFERRED = 64;

/** Times the work on many small files so that it keeps their connections waiting least. */
export class Batching {
  readonly #replies: (() => void)[] = [];
  readonly #deferred: (() => void)[] = [];
  readonly #saves = new Signal();
  #isTurnTaken = false;
  #repliedAt = -Infinity;
  #savedAt = -Infinity;
  #saveTimer: NodeJS.Timeout | undefined;

  /** Whether first replies keep coming. */
  get isBusy(): boolean {
    return performance.now() - this.#repliedAt < LULL_MS;
  }

  /**
   * Lets half the replies that wait through in each turn of the event loop. undici sends requests
   * only at a turn's end, so all together would wait for each other, and come back together. One by
   * one they would cost more CPU, just when that is scarce.
   */
  replyTurn(): Promise<void> {
    this.#repliedAt = performance.now();
    return new Promise((resolve) => {
      this.#replies.push(resolve);
      if (!this.#isTurnTaken) this.#giveTurn();
    });
  }

  /** For work that no connection waits for: resolves in a later turn, and lets replies go first. */
  spareTurn(): Promise<void> {
    return new Promise((resolve) => {
      this.#deferred.push(resolve);
      if (!this.#isTurnTaken) this.#takeTurn();
    });
  }

  /**
   * Lets small files go to the disk in groups, which wakes threads and the drive far less often.
   * One that is alone, or that no other follows, does not wait.
   */
  saveTurn(isLast: boolean): Promise<void> {
    const turn = this.#saves.next();
    const early = this.#savedAt + SAVE_SPACING_MS - performance.now();
    if (isLast || early <= 0) this.#releaseSaves();
    else this.#saveTimer ??= setTimeout(() => this.#releaseSaves(), early);
    return turn;
  }

  #giveTurn(): void {
    const releases =
      this.#replies.length > 0 && this.#deferred.length <= MOST_DEFERRED
        ? this.#replies.splice(0, Math.ceil(this.#replies.length / 2))
        : this.#deferred.splice(0, DEFERRED_IN_A_TURN);
    this.#isTurnTaken = false;
    if (releases.length === 0) return;
    for (const release of releases) release();
    this.#takeTurn();
  }

  #takeTurn(): void {
    this.#isTurnTaken = true;
    // A tick from a microtask comes after all that the turn sets off, so a request goes first.
    queueMicrotask(() => process.nextTick(setImmediate, () => this.#giveTurn()));
  }

  #releaseSaves(): void {
    clearTimeout(this.#saveTimer);
    this.#saveTimer = undefined;
    this.#savedAt = performance.now();
    this.#saves.emit();
  }
}
