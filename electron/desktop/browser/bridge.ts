import { app } from "electron";
import { readFile, readdir, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import * as z from "zod/mini";
import {
  BROWSER_NAMES,
  type BrowserName,
  type BrowserSetup,
} from "../../../shared/browser-identity";
import type { Download } from "../../../shared/model";
import { MINUTE } from "../../../shared/units";
import { type Desk, answererFor } from "../../browser/calls";
import type { Install } from "../../browser/commands";
import { browserFiles, readJson } from "../../browser/files";
import { browserPlaces } from "../../browser/places";
import { keepFile, register, unregister } from "../../browser/register";
import { listenForHosts } from "../../browser/server";
import type { Engine } from "../../engine/api";
import { dataDir, defaultDownloadDir } from "../../engine/paths";
import { ignore } from "../../engine/system-error";
import { attended } from "../queue/attended";
import { appFile } from "../resources";
import type { Front } from "../window/front";

const heardSchema = z.partialRecord(z.enum(BROWSER_NAMES), z.number());

function thisInstall(): Install {
  const { APPIMAGE, SLUICE_DATA_DIR, SLUICE_DOWNLOAD_DIR } = process.env;
  return {
    platform: process.platform,
    program: (app.isPackaged && APPIMAGE) || process.execPath,
    checkout: app.isPackaged ? undefined : app.getAppPath(),
    isRoot: process.getuid?.() === 0,
    env: {
      ...(SLUICE_DATA_DIR && { SLUICE_DATA_DIR: dataDir() }),
      ...(SLUICE_DOWNLOAD_DIR && { SLUICE_DOWNLOAD_DIR: defaultDownloadDir() }),
    },
  };
}

/** A browser cannot read the app's archive, and must find the extension at one path across updates. */
async function copyFolder(from: string, to: string): Promise<void> {
  for (const name of (await readdir(from)).filter((found) => !found.startsWith("."))) {
    const path = join(from, name);
    if ((await stat(path)).isDirectory()) await copyFolder(path, join(to, name));
    else await keepFile(join(to, name), await readFile(path));
  }
}

/** The app's side of the browser extension. */
export class Bridge {
  readonly #places = browserPlaces(process.platform, process.env, homedir());
  readonly #files = browserFiles(dataDir());
  #obstacles = new Map<BrowserName, string | null>();
  #heard: z.infer<typeof heardSchema> = {};
  #stopListening: (() => Promise<void>) | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly front: Front,
    private readonly onHandOff: (downloads: Download[]) => void,
  ) {}

  /** Also finds browsers that are new, and follows an app that has moved. */
  async open(): Promise<void> {
    this.#obstacles = await register(dataDir(), thisInstall(), this.#places);
    this.#heard = { ...(await readJson(this.#files.heard, heardSchema)), ...this.#heard };
    this.#stopListening ??= await listenForHosts(dataDir(), answererFor(this.#desk()));
    await copyFolder(appFile("dist", "extension"), this.#files.extension);
    this.#publish();
  }

  async withdraw(): Promise<void> {
    await this.close();
    await unregister(dataDir(), thisInstall(), this.#places);
  }

  async close(): Promise<void> {
    await this.#stopListening?.();
    this.#stopListening = undefined;
  }

  #desk(): Desk {
    const { engine, front } = this;
    return {
      engine,
      add: (request) => engine.add([attended(request)]),
      pick(requests) {
        front.show();
        front.send({ type: "pick", found: { requests, skipped: [] } });
      },
      show(id) {
        front.show();
        if (id) front.send({ type: "reveal", ids: [id] });
      },
      onHandOff: (id) => this.onHandOff([engine.get(id) ?? []].flat()),
      onHeard: (browser) => {
        if (Date.now() - (this.#heard[browser] ?? 0) < MINUTE) return;
        this.#heard[browser] = Date.now();
        this.#publish();
        keepFile(this.#files.heard, JSON.stringify(this.#heard)).catch(ignore);
      },
    };
  }

  #publish(): void {
    const browsers = BROWSER_NAMES.filter(
      (name) => this.#obstacles.has(name) || this.#heard[name],
    ).map((name) => ({
      name,
      obstacle: this.#obstacles.get(name) ?? null,
      heardAt: this.#heard[name] ?? null,
    }));
    const setup: BrowserSetup = { browsers, folder: this.#files.extension };
    this.front.send({ type: "browsers", setup });
  }
}
