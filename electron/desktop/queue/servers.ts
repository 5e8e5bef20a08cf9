import type { RemoteStatus } from "../../../shared/ipc";
import type { Download, DownloadId } from "../../../shared/model";
import { messageOf } from "../../../shared/problems";
import { SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import type { LocalServer } from "../../server";
import { followSettings } from "../follow-settings";
import type { Front } from "../window/front";

/** Loaded on first use: most runs need no server, and every launch would wait for its code. */
const serverModule = (): Promise<typeof import("../../server")> => import("../../server");

/**
 * Two loopback servers: one that players read from, started on demand, and one that browser
 * extensions call. They are apart so that changing the port or the secret stops no film.
 */
export class LocalServers {
  readonly #engine: Engine;
  readonly #front: Front;
  readonly #onHandOff: (downloads: Download[]) => void;
  #streams: Promise<LocalServer> | undefined;
  #remote: Promise<LocalServer | undefined> = Promise.resolve(undefined);
  #status: RemoteStatus = { listening: false, error: null, lastHeard: null };

  constructor(engine: Engine, front: Front, onHandOff: (downloads: Download[]) => void) {
    this.#engine = engine;
    this.#front = front;
    this.#onHandOff = onHandOff;
    followSettings(engine, ["remoteEnabled", "remotePort", "remoteSecret"], () => {
      this.#remote = this.#remote.then((previous) => this.#restartRemote(previous));
    });
  }

  async streamUrl(id: DownloadId): Promise<string> {
    const { newSecret, startServer } = await serverModule();
    const options = { engine: this.#engine, port: 0, secret: newSecret(), remote: false };
    this.#streams ??= startServer(options).catch((error: unknown) => {
      this.#streams = undefined;
      throw error;
    });
    return (await this.#streams).streamUrl(id);
  }

  async renewSecret(): Promise<void> {
    const { newSecret } = await serverModule();
    await this.#engine.updateSettings({ remoteSecret: newSecret() });
  }

  async close(): Promise<void> {
    await (await this.#remote)?.close();
    await (await this.#streams)?.close();
  }

  async #restartRemote(previous: LocalServer | undefined): Promise<LocalServer | undefined> {
    let server: LocalServer | undefined;
    let error: string | null = null;
    try {
      await previous?.close();
      server = await this.#startRemote();
    } catch (cause) {
      error = messageOf(cause);
    }
    this.#publish({ listening: server !== undefined, error });
    return server;
  }

  async #startRemote(): Promise<LocalServer | undefined> {
    const { remoteEnabled, remotePort, remoteSecret } = this.#engine.settings();
    if (!remoteEnabled) return undefined;
    if (remoteSecret === "") {
      // The new secret is a change of settings, which leads here again.
      await this.renewSecret();
      return undefined;
    }
    const { startServer } = await serverModule();
    return startServer({
      engine: this.#engine,
      port: remotePort,
      secret: remoteSecret,
      remote: true,
      onHandOff: this.#onHandOff,
      onClientHeard: () => {
        const now = Date.now();
        if (now - (this.#status.lastHeard ?? 0) > SECOND) this.#publish({ lastHeard: now });
      },
    });
  }

  #publish(change: Partial<RemoteStatus>): void {
    this.#status = { ...this.#status, ...change };
    this.#front.send({ type: "remote", remote: this.#status });
  }
}
