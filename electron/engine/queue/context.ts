import type { Removal } from "../../../shared/request";
import type { Store } from "../store/store";
import type { Services } from "../kinds/job";
import type { Entry } from "./entry";
import type { Preferences } from "./preferences";
import type { Registry } from "./registry";
import type { Runner } from "./runner";
import type { Scheduler } from "./scheduler";

/** The parts of the queue, as the commands on it see them. */
export interface Queue {
  registry: Registry;
  runner: Runner;
  scheduler: Scheduler;
  preferences: Preferences;
  store: Store;
  services: Services;
  /** Removes downloads for good; by default their data stays. */
  drop(entries: readonly Entry[], how?: Removal): Promise<void>;
  /** The folders of new downloads that are being created. */
  newRoots: Map<string, Promise<void>>;
  /** Aborted when the engine closes. */
  closing: AbortSignal;
}
