import type { WindowEvent } from "../../../shared/ipc";

/** As much of the window as the code that watches the queue needs. */
export interface Front {
  send(event: WindowEvent): void;
  show(): void;
  /** Tells the user if `work` fails. */
  attempt(work: Promise<unknown>): void;
}
