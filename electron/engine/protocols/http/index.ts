import type { Credentials } from "../../net/credentials";
import type { Network } from "../../net/network";
import { botCheck } from "../bot-check";
import {
  type Body,
  type Link,
  type OpenRequest,
  type Patience,
  type Protocol,
  type Refusal,
  type RemoteFile,
  type Session,
  formSent,
  unplaced,
} from "../protocol";
import { isBotChallenge } from "./bot-challenge";
import { ClientPool } from "./client-pool";
import { rangeHeader } from "./content-range";
import { refusalOf } from "./errors";
import { factsOf, lateDigestOf } from "./facts";
import { type Ask, Hops, type Transport } from "./hops";
import { encodingOf, isChunked } from "./metadata";
import { Onward } from "./onward";
import { place } from "./placement";
import { Redirects } from "./redirects";
import type { Reply } from "./reply";
import { parseHttpDate } from "./retry-after";

const SUCCESSES = new Set([200, 201, 203, 206]);

/** `If-Range` takes only a strong, quoted tag (RFC 9110, 13.1.5). */
function conditionFor(expected: OpenRequest["expected"]): Record<string, string> | undefined {
  if (expected?.tag?.startsWith('"')) return { "if-range": expected.tag };
  return expected?.modified
    ? { "if-unmodified-since": new Date(expected.modified).toUTCString() }
    : undefined;
}

class HttpFile implements RemoteFile {
  readonly #hops: Hops;
  readonly #redirects: Redirects;
  #next: { address: string; url: URL } | undefined;
  #sendsConditions = true;
  #hasTriedPlainly = false;

  constructor(
    private readonly link: Link,
    private readonly transport: Transport,
  ) {
    this.#hops = new Hops(link, transport);
    this.#redirects = new Redirects(link, this.#hops);
  }

  /** The host is asked for often, and parsing a link is slow. */
  get #nextUrl(): URL {
    const address = this.#redirects.next;
    if (this.#next?.address !== address) this.#next = { address, url: new URL(address) };
    return this.#next.url;
  }

  get host(): string {
    return this.#nextUrl.host;
  }

  get session(): Session | null {
    return this.#redirects.session;
  }

  get redirects(): string[] {
    return this.#redirects.trail;
  }

  async open(request: OpenRequest): Promise<Body | Refusal> {
    const address = this.#redirects.next;
    const avoid = (): void => void (request.via ?? this.#redirects.avoid(address));
    let body: Body | undefined;
    let reply: Reply | undefined;
    try {
      const found = await this.#get(request);
      if (!found)
        return {
          kind: "refusal",
          reason: "gone",
          host: this.host,
          problem: formSent("The download was interrupted."),
        };
      reply = found;
      if (reply.status >= 500) avoid();
      if (!SUCCESSES.has(reply.status))
        return (await isBotChallenge(reply))
          ? botCheck(reply.url.host)
          : refusalOf(reply, this.#hops.signIn);
      const asked = reply.isPosted ? undefined : request.range;
      const placement = await place(reply, asked, request.expected?.size ?? null);
      if (!placement) return unplaced(reply.url.host);
      const { range, isRange } = placement;
      const { latencyMs, stream, isPosted } = reply;
      const facts = factsOf(reply, placement);
      const prefer = (): boolean => this.#redirects.remember(found);
      return (body = {
        kind: "body",
        start: range[0],
        end: range[1],
        isRange,
        isPosted,
        facts,
        lateDigest: isChunked(found) ? () => lateDigestOf(found, placement) : undefined,
        latencyMs,
        stream,
        prefer,
        avoid,
      });
    } catch (error) {
      // The CDN node that the link led to may be the one that is down.
      if (!request.signal.aborted) avoid();
      throw error;
    } finally {
      if (!body) reply?.stream.cancel();
    }
  }

  async stat(request: Patience): ReturnType<RemoteFile["stat"]> {
    const reply = await this.#redirects.follow(
      { address: this.link.url },
      { ...request, headers: {}, isHead: true },
    );
    await reply.stream.peek(1).finally(() => reply.stream.cancel());
    if (reply.status !== 200) return refusalOf(reply, this.#hops.signIn);
    const length = encodingOf(reply) ? "" : (reply.header("content-length") ?? "");
    return {
      size: /^\d+$/.test(length) ? Number(length) : null,
      modified: parseHttpDate(reply.header("last-modified")) ?? null,
    };
  }

  rewind(): void {
    this.#redirects.rewind();
  }

  hangUp(): void {
    this.transport.clients.hangUp(this.#nextUrl.origin);
  }

  async #get({ range, expected, via, ...ask }: OpenRequest): Promise<Reply | undefined> {
    const get = (headers: Ask["headers"]): Promise<Reply | undefined> =>
      via
        ? this.#redirects.follow(via, { headers, ...ask })
        : this.#redirects.get({ headers, ...ask });
    const plain: Record<string, string> = range ? { range: rangeHeader(range) } : {};
    const condition = range && this.#sendsConditions ? conditionFor(expected) : undefined;
    const reply = await get({ ...plain, ...condition });
    if (!condition || !reply || reply.isPosted || !this.#mayBeTheCondition(reply.status))
      return reply;
    // Too many servers mishandle conditions, and the plain reply is checked in any case.
    reply.stream.cancel();
    const second = await get(plain);
    if (reply.status === 200 || reply.status === 412 || (second && second.status < 300))
      this.#sendsConditions = false;
    return second;
  }

  /** A refusal that may have other causes is worth one try without the condition, not one each time. */
  #mayBeTheCondition(status: number): boolean {
    if ([200, 304, 412].includes(status)) return true;
    if (this.#hasTriedPlainly || ![400, 403, 416, 500, 501].includes(status)) return false;
    return (this.#hasTriedPlainly = true);
  }
}

/** `locate` finds the file behind a redirect to another protocol. */
export function httpProtocol(
  network: Network,
  credentials: Credentials,
  locate: Protocol["locate"],
): Protocol {
  const clients = new ClientPool(network);
  return {
    schemes: ["http:", "https:"],
    locate: (link) =>
      new Onward(link, new HttpFile(link, { clients, hosts: network.hosts, credentials }), locate),
    reset: () => clients.hangUp(),
  };
}
