import { existsSync } from "node:fs";
import type { Download } from "../../../shared/model";
import { browserFiles } from "../../browser/files";
import type { Engine } from "../../engine/api";
import { dataDir } from "../../engine/paths";
import { followSettings } from "../follow-settings";
import type { Front } from "../window/front";
import type { Bridge } from "./bridge";

/** Keeps the browsers' way to the app in line with its setting. */
export class Browsers {
  #bridge: Bridge | undefined;
  #latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly engine: Engine,
    private readonly front: Front,
    private readonly onHandOff: (downloads: Download[]) => void,
  ) {
    // A browser knows one Sluice, and a copy that is tried out on another data folder must not take its place unasked.
    let isWanted = !process.env.SLUICE_DATA_DIR || existsSync(browserFiles(dataDir()).launch);
    followSettings(engine, ["browserHost"], () => {
      if (isWanted) front.attempt(this.refresh());
      isWanted = true;
    });
  }

  refresh(): Promise<void> {
    return this.#inTurn(async () => {
      this.#bridge ??= new (await import("./bridge")).Bridge(
        this.engine,
        this.front,
        this.onHandOff,
      );
      await (this.engine.settings().browserHost ? this.#bridge.open() : this.#bridge.withdraw());
    });
  }

  close(): Promise<void> {
    return this.#inTurn(async () => this.#bridge?.close());
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    return (this.#latest = this.#latest.then(work, work));
  }
}
