import { createHash } from "node:crypto";
import { SluiceError } from "../../../../shared/problems";
import { linkFault } from "../../../../shared/request";
import { KiB } from "../../../../shared/units";
import { loginOf, withoutSecrets } from "../../net/address";
import { HostHeld } from "../../net/errors";
import type { Hosts } from "../../net/hosts";
import { ignore } from "../../system-error";
import type { Link, Session } from "../protocol";
import type { Request } from "./client";
import type { ClientPool } from "./client-pool";
import { Cookies } from "./cookies";
import { digestOf, duplicatesOf } from "./metadata";
import type { Offer, Reply } from "./reply";
import { basicAuth, headersFor } from "./request-headers";
import { retryTime } from "./retry-after";

type Ask = Omit<Request, "url" | "target">;

const MAX_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** Servers say "expired" with any 4xx, but these are about something else. */
const mayBeExpired = (status: number): boolean =>
  status >= 400 && status < 500 && ![407, 412, 416, 429].includes(status);

/** Requests for a link, with its cookies and credentials, and a memory of where it redirects to. */
export class Redirects {
  readonly url: URL;
  /** The hops of the last walk from the original link. */
  hops: string[] = [];
  readonly #cookies: Cookies;
  #target: URL | undefined;
  #offer: Offer | undefined;
  #trustsTarget: boolean;

  constructor(
    private readonly link: Link,
    private readonly clients: ClientPool,
    private readonly hosts: Hosts,
  ) {
    this.url = new URL(link.url);
    this.#cookies = new Cookies(link.session?.cookies ?? []);
    this.#trustsTarget = link.isResuming;
    if (link.session?.target) this.#target = new URL(link.session.target);
  }

  /** Where the next request will go. */
  get next(): URL {
    return (this.#trustsTarget && this.#target) || this.url;
  }

  get session(): Session | null {
    const cookies = this.#cookies.toArray();
    const target = this.#target?.href ?? null;
    return target || cookies.length > 0 ? { target, cookies } : null;
  }

  /** Later requests go straight to where this reply came from. Returns whether that is new. */
  remember({ url, offer }: Reply): boolean {
    const previous = this.#target;
    this.#target = url.href === this.url.href ? undefined : url;
    this.#offer = offer;
    this.#trustsTarget = true;
    return previous !== undefined && previous.href !== url.href;
  }

  rewind(): void {
    this.#trustsTarget = false;
  }

  /** After trouble with the original link or its target, the next request tries the other. */
  avoid(address: URL): void {
    this.#trustsTarget = address === this.url;
  }

  /** Either the original or its target may be the one that has expired, so both get their turn. */
  async get(ask: Ask): Promise<Reply> {
    const first = this.next;
    const second = first === this.url ? this.#target : this.url;
    const reply = await this.#follow(first, ask);
    if (!second || !mayBeExpired(reply.status)) return reply;
    reply.stream.cancel();
    const other = await this.#follow(second, ask);
    if (!mayBeExpired(other.status)) return other;
    other.stream.cancel();
    return reply;
  }

  async #follow(start: URL, ask: Ask): Promise<Reply> {
    const hops: string[] = [];
    let offer = start === this.url ? undefined : this.#offer;
    for (let url = start; hops.length <= MAX_REDIRECTS; hops.push(withoutSecrets(url))) {
      const reply = await this.#hop(url, ask);
      const location = REDIRECTS.has(reply.status) ? reply.header("location") : undefined;
      if (!location) {
        if (start === this.url) this.hops = hops;
        reply.offer = offer;
        return reply;
      }
      offer ??= await offerOf(reply);
      reply.stream.cancel();
      url = resolveLocation(location, url);
    }
    throw new SluiceError("bad-redirect", `The link redirects more than ${MAX_REDIRECTS} times.`);
  }

  async #hop(url: URL, ask: Ask): Promise<Reply> {
    const { hosts } = this;
    const leave = hosts.enter(url.host);
    const reply = await this.#send(url, ask).catch((error: unknown) => {
      leave();
      throw error;
    });
    reply.stream.whenEnded(leave);
    for (const cookie of reply.headers("set-cookie")) this.#cookies.receive(url, cookie);
    const until = reply.status >= 400 ? retryTime(reply) : undefined;
    if (until === undefined) return reply;
    reply.stream.cancel();
    hosts.hold(url.host, until);
    hosts.stepDown(url.host);
    throw new HostHeld(url.host, until);
  }

  async #send(url: URL, ask: Ask): Promise<Reply> {
    const headers = Object.assign(headersFor(url, this.link), ask.headers);
    const login = loginOf(url);
    if (login) headers.authorization = basicAuth(login);
    const cookie = await this.#cookies.headerFor(url, headers.cookie);
    if (cookie) headers.cookie = cookie;
    return this.clients.send(
      { ...ask, url, target: url.pathname + url.search, headers },
      this.link.proxy,
    );
  }
}

/** A redirect may name the file's digest and mirrors (RFC 6249, 7), or only the digest of its own body. */
async function offerOf(redirect: Reply): Promise<Offer | undefined> {
  const digest = digestOf(redirect, ["repr-digest", "digest"]);
  if (!digest) return undefined;
  const body = await redirect.stream.peek(64 * KiB).catch(ignore);
  const isOwn = body && createHash(digest.algorithm).update(body).digest("hex") === digest.hex;
  return isOwn ? undefined : { digest, mirrors: duplicatesOf(redirect) };
}

/** Raw bytes are escaped as they are, so that UTF-8 and existing escapes both survive. */
function resolveLocation(location: string, base: URL): URL {
  const escaped = location.replaceAll(
    /[\u0080-\u00ff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  const url = URL.parse(escaped, base.href);
  if (url && linkFault(url.href) === undefined) return url;
  throw new SluiceError("bad-redirect", `${base.host} redirects to something that is no web link.`);
}
