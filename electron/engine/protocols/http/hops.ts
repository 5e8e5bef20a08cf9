import { typedTarget } from "../../../../shared/spelling";
import { isHome } from "../../net/address";
import type { Credentials } from "../../net/credentials";
import { HostHeld } from "../../net/errors";
import type { Hosts } from "../../net/hosts";
import type { Link } from "../protocol";
import { isBotChallenge } from "./bot-challenge";
import { type Request, methodOf } from "./client";
import type { ClientPool } from "./client-pool";
import { Cookies } from "./cookies";
import type { Reply } from "./reply";
import { headersFor, refererAbroad } from "./request-headers";
import { retryTime } from "./retry-after";
import { type Proof, SignIn, authorizationOf } from "./sign-in";

export interface Ask extends Omit<Request, "url" | "target"> {
  /** The page that led here. */
  referer?: string;
}

/** What all links share. */
export interface Transport {
  clients: ClientPool;
  hosts: Hosts;
  credentials: Credentials;
}

/** How servers answer a character that they expect escaped, or a signature made over its escape. */
const MISSPELT = new Set([400, 403, 404]);

/** Asks one address at a time for one link, with the cookies and credentials that are meant for it. */
export class Hops {
  readonly cookies: Cookies;
  readonly signIn: SignIn;
  /** Addresses that work only as a browser spells them. */
  readonly #respelt = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly transport: Transport,
  ) {
    this.cookies = new Cookies(link.session?.cookies ?? []);
    this.signIn = new SignIn(link, transport.credentials);
  }

  async send(address: string, url: URL, ask: Ask): Promise<Reply> {
    const escaped = url.pathname + url.search;
    const typed = this.#respelt.has(address) ? escaped : typedTarget(address, url);
    const reply = await this.#signedIn(url, typed, ask);
    if (typed === escaped || ask.post || !MISSPELT.has(reply.status)) return reply;
    reply.stream.cancel();
    const second = await this.#signedIn(url, escaped, ask);
    if (second.status < 400) this.#respelt.add(address);
    return second;
  }

  async #signedIn(url: URL, target: string, ask: Ask): Promise<Reply> {
    for (let proof = this.signIn.first(url), answered = 0; ; answered++) {
      const reply = await this.#exchange(url, target, ask, proof);
      proof = this.signIn.next(reply, proof, answered);
      if (!proof) return reply;
      reply.stream.cancel();
    }
  }

  async #exchange(url: URL, target: string, ask: Ask, proof: Proof | undefined): Promise<Reply> {
    const { hosts, clients, credentials } = this.transport;
    const leave = hosts.enter(url.host);
    let reply: Reply;
    try {
      const headers = await this.#headers(url, ask);
      if (proof)
        headers.authorization = authorizationOf(proof, methodOf(ask), target, ask.post?.body);
      reply = await clients.send(Object.assign({}, ask, { url, target, headers }), this.link.proxy);
      reply.signedInWith = proof ? "login" : headers.authorization ? "header" : undefined;
    } catch (error) {
      leave();
      throw error;
    }
    reply.stream.whenEnded(leave);
    hosts.widths.noteSocket(url.host, reply.isOnNewSocket);
    reply.isPosted = ask.post !== undefined;
    for (const cookie of reply.headers("set-cookie"))
      this.cookies.receive(url, cookie, credentials.cookiesFor(url));
    const until = reply.status >= 400 ? retryTime(reply) : undefined;
    if (until === undefined || (await isBotChallenge(reply))) return reply;
    reply.stream.cancel();
    hosts.hold(url.host, until);
    hosts.stepDown(url.host);
    throw new HostHeld(url.host, until);
  }

  async #headers(url: URL, { headers: own, post, referer }: Ask): Promise<Record<string, string>> {
    const { link } = this;
    const { credentials } = this.transport;
    const headers = headersFor(url, link, credentials.userAgentFor(url, link.home));
    if (post) headers["content-type"] ??= "application/x-www-form-urlencoded";
    else Object.assign(headers, own);
    if (link.post && !post) delete headers["content-type"];
    if (referer) {
      const page = new URL(referer);
      headers.referer = isHome(url, page)
        ? page.origin + page.pathname + page.search
        : refererAbroad(page);
    }
    const cookie = await this.cookies.headerFor(url, headers.cookie, credentials.cookiesFor(url));
    if (cookie) headers.cookie = cookie;
    return headers;
  }
}
