import type { CookieJar } from "tough-cookie";
import { type FileCookie, placeOf } from "../../net/cookie-file";
import { asLatin1 } from "./request-headers";

/** A `Set-Cookie` header, and the link that sent it. */
type ReceivedCookie = [url: string, header: string];

const MAX_COOKIES = 100;

const nameOf = (cookie: string): string => cookie.split("=", 1)[0]?.trim() ?? "";

/** One download's cookies. The library is large, so it loads only once a server sets one. */
export class Cookies {
  readonly #received = new Map<string, ReceivedCookie>();
  /** Cookies of the user's file that a server has since replaced or deleted. */
  readonly #superseded = new Set<string>();
  #jar: Promise<CookieJar> | undefined;

  constructor(stored: readonly ReceivedCookie[]) {
    for (const [url, header] of stored) this.receive(new URL(url), header);
  }

  /** One of the `saved` cookies that it replaces is changed in memory, for other downloads too. */
  receive(url: URL, header: string, saved: readonly FileCookie[] = []): void {
    const scope = header.match(/;\s*(?:domain|path)\s*=[^;]*/gi)?.join("") ?? "";
    const key = `${url.host} ${nameOf(header)} ${scope}`;
    // Deleting it first keeps them in the order of arrival.
    if (!this.#received.delete(key) && this.#received.size >= MAX_COOKIES) return;
    const sender = url.origin + url.pathname;
    this.#received.set(key, [sender, header]);
    const jar = this.#jar ?? import("tough-cookie").then(({ CookieJar }) => new CookieJar());
    this.#jar = jar.then((ready) => {
      const cookie = ready.setCookieSync(header, sender, { ignoreError: true });
      if (!cookie?.domain || !cookie.path) return ready;
      const place = placeOf({ domain: cookie.domain, path: cookie.path, name: cookie.key });
      this.#superseded.add(place);
      for (const old of saved.filter((one) => placeOf(one) === place))
        Object.assign(old, { value: cookie.value, expires: cookie.expiryTime() ?? Infinity });
      return ready;
    });
  }

  /** The `Cookie` header for a link. The server's own count first, then the user's header, then the file. */
  async headerFor(
    url: URL,
    own: string | undefined,
    saved: readonly FileCookie[],
  ): Promise<string | undefined> {
    const received = (await this.#jar)?.getCookiesSync(url.href) ?? [];
    if (received.length + saved.length === 0) return own;
    const replaced = new Set(received.map(({ key }) => key));
    const kept =
      own?.split(/;\s*/).filter((cookie) => cookie && !replaced.has(nameOf(cookie))) ?? [];
    const given = new Set(kept.map(nameOf));
    const scoped = [
      ...saved
        .filter((cookie) => !this.#superseded.has(placeOf(cookie)) && !given.has(cookie.name))
        .map(({ path, name, value }) => ({
          path,
          text: asLatin1(name ? `${name}=${value}` : value),
        })),
      ...received.map((cookie) => ({ path: cookie.path ?? "/", text: cookie.cookieString() })),
    ].sort((a, b) => b.path.length - a.path.length);
    return [...kept, ...scoped.map(({ text }) => text)].join("; ");
  }

  toArray(): ReceivedCookie[] {
    return [...this.#received.values()];
  }
}
