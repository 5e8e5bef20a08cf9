import { isIP } from "node:net";
import { domainToASCII } from "node:url";
import { SECOND } from "../../../shared/units";
import { bareHost } from "./address";

export interface FileCookie {
  domain: string;
  includesSubdomains: boolean;
  path: string;
  isSecure: boolean;
  expires: number;
  name: string;
  value: string;
}

/** Cookies by their domain. */
export type CookieFile = ReadonlyMap<string, readonly FileCookie[]>;

/** The fields belong between tabs, which editors and chat programs turn into spaces. */
const LINE =
  /^\s*(?:#HttpOnly_)?([^#\s]\S*)\s+(TRUE|FALSE)\s+(\/[^\t]*?)\s+(TRUE|FALSE)\s+(?:(-?[\d.]+)(?:\t| +))?([^\t ]*)(?:[\t ]+(.*))?$/i;

function parseLine(line: string): FileCookie | undefined {
  const [, host, subdomains, path = "/", secure, expiry, name = "", value = ""] =
    LINE.exec(line) ?? [];
  if (!host || /\p{Cc}/u.test(name + value)) return undefined;
  const domain = host.replace(/^\./, "").replace(/(?<=^[^:]*):\d+$/, "");
  return {
    domain: isIP(domain) ? domain : domainToASCII(domain).replace(/^\[(.*)\]$/, "$1"),
    includesSubdomains: /true/i.test(subdomains ?? ""),
    path,
    isSecure: /true/i.test(secure ?? ""),
    // Exporters write a session's cookie with 0, -1 or nothing.
    expires: Number(expiry) > 0 ? Number(expiry) * SECOND : Infinity,
    name,
    value,
  };
}

/** Reads the Netscape format, which curl, wget and browser extensions write. */
export function parseCookieFile(text: string): CookieFile {
  const cookies = new Map<string, FileCookie[]>();
  const lines = text.split("\n").map((line) => line.trimEnd());
  for (const cookie of lines.flatMap((line) => parseLine(line) ?? [])) {
    const others = cookies.get(cookie.domain);
    if (others) others.push(cookie);
    else cookies.set(cookie.domain, [cookie]);
  }
  if (cookies.size > 0 || lines.every((line) => /^\s*(#|$)/.test(line))) return cookies;
  throw new Error(
    /^\s*[[{]/.test(text)
      ? "it is JSON. Export the cookies in the Netscape format (cookies.txt)"
      : "it holds no cookie in the Netscape format (cookies.txt)",
  );
}

/** RFC 6265, 5.1.4. */
const pathMatches = (requested: string, path: string): boolean =>
  requested === path || requested.startsWith(path.endsWith("/") ? path : `${path}/`);

/** Those that go to a link (RFC 6265, 5.4). Of two with one name and place, the later line counts. */
export function cookiesFor(file: CookieFile, url: URL): FileCookie[] {
  const host = bareHost(url);
  const labels = host.split(".");
  // A bare top-level domain is nobody's.
  const parents = isIP(host)
    ? []
    : labels.slice(1, -1).map((_, at) => labels.slice(at + 1).join("."));
  const cookies = [host, ...parents]
    .flatMap((domain) => file.get(domain) ?? [])
    .filter(({ domain, includesSubdomains }) => includesSubdomains || domain === host)
    .filter(
      ({ path, isSecure }) =>
        pathMatches(url.pathname, path) && (!isSecure || url.protocol === "https:"),
    );
  const latest = new Map(cookies.map((cookie) => [placeOf(cookie), cookie]));
  return [...latest.values()].filter(({ expires }) => expires > Date.now());
}

/** A cookie replaces another that has the same of this (RFC 6265, 5.3). */
export const placeOf = ({
  domain,
  path,
  name,
}: Pick<FileCookie, "domain" | "path" | "name">): string => `${domain} ${path} ${name}`;
