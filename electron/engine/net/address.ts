import { unescape } from "node:querystring";
import { defaultPort, isWeb, normalised, originOf } from "../../../shared/schemes";
import { asTyped } from "../../../shared/spelling";

export interface Login {
  username: string;
  password: string;
}

const SOCKS_PORT = 1080;

/** The host as a socket wants it: an IPv6 address has no brackets. */
export const bareHost = (url: URL): string => url.hostname.replace(/^\[(.*)\]$/, "$1");

export const portOf = (url: URL): number =>
  Number(url.port) || (defaultPort(url.protocol) ?? SOCKS_PORT);

export const loginOf = ({ username, password }: URL): Login | null =>
  username || password ? { username: unescape(username), password: unescape(password) } : null;

function parsedWithoutLogin(link: string): URL {
  const url = normalised(new URL(link));
  if (url.username || url.password) url.username = url.password = "";
  return url;
}

/** A link without its user name and password. */
export const withoutLogin = (link: string): string => asTyped(link, parsedWithoutLogin(link));

/** One spelling for all the ways to type a link. */
export function canonical(link: string): string {
  const url = parsedWithoutLogin(link);
  return url.href === link ? link : new URL(asTyped(link, url)).href;
}

/** A link that is safe to show and to log: queries hold signatures. */
export const withoutSecrets = (url: URL): string => originOf(url) + url.pathname;

/** Whether what was meant for `home` may go to `url`: the same origin, or its upgrade to HTTPS. */
export const isHome = (url: URL, home: URL): boolean =>
  originOf(url) === originOf(home) ||
  (url.protocol === "https:" && isWeb(home) && !url.port && url.host === home.host);
