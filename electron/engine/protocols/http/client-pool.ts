import { SECOND } from "../../../../shared/units";
import type { Route } from "../../net/line";
import type { Network } from "../../net/network";
import { HttpClient, type Request } from "./client";
import { issuerFetch } from "./issuer-fetch";
import type { Reply } from "./reply";
import { mayBeAboutTls, tlsRefusal } from "./tls-refusal";

const AT_ONCE_MS = 5 * SECOND;

/** Sends single requests, over sockets that are kept alive across downloads. */
export class ClientPool {
  readonly #idle = new Map<string, HttpClient[]>();

  constructor(private readonly network: Network) {}

  async send(request: Request, ownProxy: string): Promise<Reply> {
    const route = await this.network.route(request.url, ownProxy);
    const reply = await this.#send(request, route);
    const refusal = mayBeAboutTls(reply) && (await tlsRefusal(reply, route));
    if (!refusal) return reply;
    reply.stream.cancel();
    throw refusal;
  }

  /** Closes the idle sockets to an origin, or all of them. */
  hangUp(origin?: string): void {
    for (const [key, clients] of this.#idle) {
      if (origin && !key.startsWith(`${origin} `)) continue;
      this.#idle.delete(key);
      for (const client of clients) client.close();
    }
  }

  async #send(request: Request, route: Route & { key: string }): Promise<Reply> {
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
    const client: HttpClient = new HttpClient(route, issuerFetch(route), () =>
      this.#forget(key, client),
    );
    return client.send(request, () => this.#keep(key, client));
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
