import { SECOND } from "../../../../shared/units";
import type { Network } from "../../net/network";
import { HttpClient, type Request } from "./client";
import type { Reply } from "./reply";

const AT_ONCE_MS = 5 * SECOND;

/** Sends single requests, over sockets that are kept alive across downloads. */
export class ClientPool {
  readonly #idle = new Map<string, HttpClient[]>();

  constructor(private readonly network: Network) {}

  async send(request: Request, ownProxy: string): Promise<Reply> {
    const route = await this.network.route(request.url, ownProxy);
    const { key } = route;
    request.signal.throwIfAborted();
    // A kept socket may fail in a way that needs a second request, which a POST must not have.
    const kept = request.post ? undefined : this.#idle.get(key)?.pop();
    if (kept) {
      const sentAt = performance.now();
      try {
        return await kept.send(request, () => this.#keep(key, kept));
      } catch (error) {
        // A kept socket that fails at once was closed while idle, which says nothing of the server.
        if (request.signal.aborted || performance.now() - sentAt > AT_ONCE_MS) throw error;
      }
    }
    const client: HttpClient = new HttpClient(route, () => this.#forget(key, client));
    return client.send(request, () => this.#keep(key, client));
  }

  /** Closes the idle sockets to an origin, or all of them. */
  hangUp(origin?: string): void {
    for (const [key, clients] of this.#idle) {
      if (origin && !key.startsWith(`${origin} `)) continue;
      this.#idle.delete(key);
      for (const client of clients) client.close();
    }
  }

  #keep(key: string, client: HttpClient): void {
    const clients = this.#idle.get(key);
    if (clients) clients.push(client);
    else this.#idle.set(key, [client]);
  }

  #forget(key: string, client: HttpClient): void {
    const others = this.#idle.get(key)?.filter((other) => other !== client) ?? [];
    if (others.length > 0) this.#idle.set(key, others);
    else this.#idle.delete(key);
  }
}
