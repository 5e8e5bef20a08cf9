import { Signal } from "../../concurrency";

/** Shares out something scarce, such as connections or memory, first come first served. */
export class Gate {
  #used = 0;
  readonly #line: object[] = [];
  readonly #changed = new Signal();

  constructor(private readonly capacity: (used: number) => number) {}

  /** More than there is can be had by one alone. */
  async hold<Result>(
    amount: number,
    signal: AbortSignal,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const ticket = {};
    const mayPass = (): boolean =>
      this.#line[0] === ticket &&
      (this.#used === 0 || this.#used + amount <= this.capacity(this.#used));
    this.#line.push(ticket);
    try {
      while (!mayPass()) await this.#changed.next(signal);
      this.#used += amount;
    } finally {
      this.#line.splice(this.#line.indexOf(ticket), 1);
      this.#changed.emit();
    }
    try {
      return await work();
    } finally {
      this.#used -= amount;
      this.#changed.emit();
    }
  }
}
