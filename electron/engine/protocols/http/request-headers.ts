import { version } from "../../../../package.json";
import { type Login, isHome } from "../../net/address";
import type { Link } from "../protocol";

export const basicAuth = ({ username, password }: Login): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;

/** Hop-by-hop headers, and those by which the engine itself decides which bytes it gets. */
const NOT_FROM_USERS =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|http2-settings|expect|content-length|range|if-.*|accept-encoding)$/;

/** These say nothing about the user's account, and CDNs check them. */
const FOR_ANY_ORIGIN = new Set(["user-agent", "accept", "accept-language"]);

/** Header values are sent a byte to a character. */
export const asLatin1 = (value: string): string => Buffer.from(value).toString("latin1");

/** As browsers do: hot-link checks pass, and the page's address stays private. */
export const refererAbroad = (page: URL): string => `${page.origin}/`;

export function headersFor(
  url: URL,
  { home, headers }: Link,
  userAgent = `Sluice/${version}`,
): Record<string, string> {
  const atHome = isHome(url, home);
  const perHop = headers
    .filter(([name]) => name.toLowerCase() === "connection")
    .flatMap(([, value]) => value.toLowerCase().split(/\s*,\s*/));
  const supplied = new Map<string, string>();
  for (const [rawName, value] of headers) {
    const name = rawName.toLowerCase();
    if (NOT_FROM_USERS.test(name) || perHop.includes(name)) continue;
    if (atHome || FOR_ANY_ORIGIN.has(name)) {
      const earlier = name === "user-agent" || name === "host" ? undefined : supplied.get(name);
      const joiner = name === "cookie" ? "; " : ", ";
      supplied.set(name, (earlier ? earlier + joiner : "") + asLatin1(value));
    } else if (name === "referer" && URL.canParse(value)) {
      supplied.set(name, refererAbroad(new URL(value)));
    }
  }
  return {
    "user-agent": asLatin1(userAgent),
    accept: "*/*",
    ...Object.fromEntries(supplied),
    "accept-encoding": "identity",
  };
}
