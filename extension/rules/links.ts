import type { BrowserLink } from "../../shared/browser";
import { isWeb as isWebUrl } from "../../shared/schemes";

/** The page that something is from, as Sluice takes it. */
export interface From {
  page?: string;
  title?: string;
}

export function isWeb(text = ""): boolean {
  const url = URL.parse(text);
  return url !== null && isWebUrl(url);
}

export const withoutHash = (url: string): string => url.replace(/#.*/, "");

export const fromTab = ({ url, title }: { url?: string; title?: string } = {}): From =>
  isWeb(url) ? { page: url, title: title?.slice(0, 500) } : {};

export interface Cookie {
  name: string;
  value: string;
  partitionKey?: { topLevelSite?: string } | null;
  firstPartyDomain?: string;
  sameSite?: string;
}

/** Of a link's cookies, those that are kept for every site or for the one that `top` is on. */
function cookieHeader(cookies: readonly Cookie[], top: URL): string {
  return cookies
    .filter(({ partitionKey, firstPartyDomain }) => {
      const site = URL.parse(partitionKey?.topLevelSite ?? "")?.hostname ?? firstPartyDomain;
      return !site || `.${top.hostname}`.endsWith(`.${site}`);
    })
    .map(({ name, value }) => (name ? `${name}=${value}` : value))
    .join("; ");
}

/** As browsers send it by default: whole within an origin, the origin abroad, and never down to plain HTTP. */
function refererFor(link: URL, page: URL | null): string {
  if (!page || !isWeb(page.href) || (page.protocol === "https:" && link.protocol === "http:"))
    return "";
  return page.origin === link.origin
    ? page.origin + page.pathname + page.search
    : `${page.origin}/`;
}

export interface Setting {
  /** The page or frame that has the link. */
  frame: string | undefined;
  /** The tab's page, if the link is loaded inside it rather than followed. */
  inside: string | undefined;
  userAgent: string;
}

/** Without the list of public suffixes, two sites below one such as `co.uk` pass for one. */
const siteOf = ({ hostname }: URL): string =>
  /\d$/.test(hostname) ? hostname : hostname.split(".").slice(-2).join(".");

/** A link that the browser has not asked for, with what it would send. */
export function composeLink(
  url: string,
  cookies: readonly Cookie[],
  setting: Setting,
): BrowserLink {
  const link = new URL(url);
  const isAbroad =
    siteOf(URL.parse(setting.inside ?? setting.frame ?? "") ?? link) !== siteOf(link);
  const allowed = cookies.filter(
    ({ sameSite }) =>
      !isAbroad || !(sameSite === "strict" || (sameSite === "lax" && setting.inside)),
  );
  const headers: BrowserLink["headers"] = [
    ["Cookie", cookieHeader(allowed, URL.parse(setting.inside ?? "") ?? link)],
    ["Referer", refererFor(link, URL.parse(setting.frame ?? ""))],
    ["User-Agent", setting.userAgent],
  ];
  return { url, headers: headers.filter(([, value]) => value) };
}
