import { createHash } from "node:crypto";
import { SluiceError } from "../../../../shared/problems";
import { linkFault } from "../../../../shared/request";
import { defaultPort, isWeb, mayLeadTo } from "../../../../shared/schemes";
import { KiB } from "../../../../shared/units";
import { isHome, withoutSecrets } from "../../net/address";
import { ignore } from "../../system-error";
import type { Link, Post, Session, Way } from "../protocol";
import type { Ask, Hops } from "./hops";
import { digestOf, duplicatesOf, linkIn } from "./metadata";
import type { Offer, Reply } from "./reply";

const MAX_REDIRECTS = 20;
const MAX_REPEATS = 2;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** Servers say "expired" with any 4xx, but these are about something else. */
const mayBeExpired = (status: number): boolean =>
  status >= 400 && status < 500 && ![407, 412, 416, 429].includes(status);

/** Ends a walk whose next hop is for another protocol to take. */
export class LeadsToFtp extends Error {
  constructor(
    readonly address: string,
    readonly offer: Offer | undefined,
  ) {
    super("The link leads to FTP.");
  }
}

/** Follows a link to its file, and remembers where that was. */
export class Redirects {
  /** The hops of the last walk from the original link. */
  trail: string[] = [];
  /** Where a GET starts: the link, or what its POST redirected to. */
  #start: Way | undefined;
  #target: Way | undefined;
  #offer: Offer | undefined;
  #trustsTarget: boolean;

  constructor(
    private readonly link: Link,
    private readonly hops: Hops,
  ) {
    const { target, referer, result } = link.session ?? {};
    const start = link.post ? result : link.url;
    if (start) this.#start = { address: start };
    if (target) this.#target = { address: target, referer };
    this.#trustsTarget = link.isResuming;
  }

  /** Where the next request will go. */
  get next(): string {
    return ((this.#trustsTarget && this.#target) || this.#start)?.address ?? this.link.url;
  }

  get session(): Session | null {
    const cookies = this.hops.cookies.toArray();
    const { address: target = null, referer } = this.#target ?? {};
    const result = this.link.post && this.#start?.address;
    return target || result || cookies.length > 0 ? { target, cookies, referer, result } : null;
  }

  /** Later requests go straight to where this reply came from. Returns whether that is new. */
  remember({ way, offer, isPosted }: Reply): boolean {
    const previous = this.#target;
    this.#target = isPosted || way?.address === this.#start?.address ? undefined : way;
    this.#offer = offer;
    this.#trustsTarget = true;
    return previous !== undefined && previous.address !== way?.address;
  }

  rewind(): void {
    this.#trustsTarget = false;
  }

  /** After trouble with the original link or its target, the next request tries the other. */
  avoid(address: string): void {
    this.#trustsTarget = address !== this.#target?.address;
  }

  /**
   * Either the original or its target may be the one that has expired, so both get their turn, and a
   * POST comes last. Undefined when that is the only way, and has been sent.
   */
  async get(ask: Ask): Promise<Reply | undefined> {
    const ways = this.#trustsTarget ? [this.#target, this.#start] : [this.#start, this.#target];
    let refused: Reply | undefined;
    for (const way of ways.filter((known) => known !== undefined)) {
      refused?.stream.cancel();
      const reply = await this.follow(way, ask);
      if (!mayBeExpired(reply.status)) return reply;
      if (refused) reply.stream.cancel();
      refused ??= reply;
    }
    const { post } = this.link;
    if (!post?.isDue()) return refused;
    refused?.stream.cancel();
    return this.#post(post, ask);
  }

  async follow(start: Way, ask: Ask): Promise<Reply> {
    const trail: string[] = [];
    const { referer } = start;
    let offer = start === this.#target ? this.#offer : undefined;
    let { address } = start;
    let isWithheld = false;
    for (
      let url = new URL(address);
      trail.length <= MAX_REDIRECTS;
      trail.push(withoutSecrets(url))
    ) {
      if (!isWeb(url)) {
        this.trail = trail;
        throw new LeadsToFtp(address, offer);
      }
      const reply = await this.hops.send(address, url, Object.assign({}, ask, { referer }));
      const location = REDIRECTS.has(reply.status) ? reply.header("location") : undefined;
      if (isWithheld && reply.status === 405) {
        reply.stream.cancel();
        throw new SluiceError(
          "bad-redirect",
          `The link passes its form on to ${url.host}, where Sluice does not send it unasked.`,
        );
      }
      if (!location) {
        if (start.address === (this.#start?.address ?? this.link.url)) this.trail = trail;
        return Object.assign(reply, { offer, way: { address, referer } });
      }
      offer ??= await offerOf(reply);
      reply.stream.cancel();
      address = resolveLocation(location, url);
      url = new URL(address);
      // 307 and 308 ask for the same request elsewhere, but its body is for the link's origin alone.
      const isRepeat = reply.status >= 307 && isHome(url, this.link.home);
      if (ask.post && isRepeat && trail.length >= MAX_REPEATS)
        throw new SluiceError("bad-redirect", "The form's link keeps redirecting to itself.");
      if (ask.post && !isRepeat) {
        isWithheld = reply.status >= 307;
        ask = { ...ask, post: undefined };
        this.#start = { address };
        this.#target = undefined;
        this.link.post?.keep(this.session);
      }
    }
    throw new SluiceError("bad-redirect", `The link redirects more than ${MAX_REDIRECTS} times.`);
  }

  async #post(post: Post, ask: Ask): Promise<Reply> {
    const body = Buffer.from(await post.take());
    let hasLeft = false;
    const onSent = (): void => void (hasLeft = true);
    try {
      return await this.follow({ address: this.link.url }, { ...ask, post: { body, onSent } });
    } finally {
      if (!hasLeft) post.putBack();
    }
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

function resolveLocation(location: string, base: URL): string {
  const link = linkIn(location, base);
  if (link && linkFault(link) === undefined) {
    if (mayLeadTo(new URL(link), base)) return link;
    throw new SluiceError(
      "bad-redirect",
      `${base.host} redirects to an SFTP link, which Sluice takes only from you.`,
    );
  }
  const scheme = /^([a-z][a-z\d+.-]{0,20}):/.exec(link ?? "")?.[1];
  const what =
    scheme && !defaultPort(`${scheme}:`)
      ? `a link of the kind ${scheme}:, which Sluice cannot fetch`
      : "something that is no web link";
  throw new SluiceError("bad-redirect", `${base.host} redirects to ${what}.`);
}
