import * as z from "zod/mini";
import { headerValueSchema } from "./request";

export const EVERY_SITE = "*";
const MAX_SITES = 1000;

const PATTERN = /^(?:([a-z]+:)\/\/)?(\*\.)?([^\s/:*@?#[\]]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/;
const DEFAULT_PORTS: Record<string, string> = { "http:": "80", "https:": "443" };

/** A site as people type or paste it, in the form that is stored. Undefined when it names none. */
export function parseSite(text: string): string | undefined {
  const typed = text.trim().toLowerCase();
  if (typed === EVERY_SITE) return typed;
  const [, scheme, wildcard = "", name = "", port] =
    PATTERN.exec(typed.replace(/(?<![:/])[/?#].*/, "")) ?? [];
  const hostname = URL.parse(`http://${name}`)?.hostname;
  if (!hostname || Number(port ?? 0) > 65_535) return undefined;
  return `${scheme ? `${scheme}//` : ""}${wildcard}${hostname}${port ? `:${port}` : ""}`;
}

/** A certificate's SHA-256 fingerprint as tools print it, as 64 lower-case digits. */
export function parseFingerprint(text: string): string | undefined {
  const digits = text.replace(/^\s*sha-?256(?: fingerprint)?\s*[=:]/i, "").replace(/[\s:]/g, "");
  return /^[\da-f]{64}$/i.test(digits) ? digits.toLowerCase() : undefined;
}

/** As browsers show it: `AB:CD:…`. */
export const formatFingerprint = (digits: string): string =>
  digits.toUpperCase().replace(/..(?!$)/g, "$&:");

/** What Sluice is to use with a site. Empty text is none. */
export const siteSchema = z
  .object({
    /** `*`, or `[scheme://][*.]host[:port]`. */
    site: z.string().check(
      z.refine((text) => parseSite(text) === text, {
        error: "A site looks like example.org, *.example.org or https://nas.local:5001.",
      }),
    ),
    username: z.string(),
    password: z.string(),
    userAgent: headerValueSchema,
    /** Fingerprints. The site must show one of these certificates, whoever has signed it. */
    pins: z.array(
      z.string().check(
        z.refine((text) => parseFingerprint(text) === text, {
          error: "A SHA-256 fingerprint has 64 hex digits.",
        }),
      ),
    ),
    /** A client certificate: PEM, with or without its key, or PKCS #12. */
    certFile: z.string(),
    keyFile: z.string(),
    keyPassword: z.string(),
  })
  .check(
    z.refine(({ site, pins }) => pins.length === 0 || !site.includes("*"), {
      error: "A certificate can be trusted for one host only.",
    }),
  );
export type Site = z.infer<typeof siteSchema>;

export const sitesSchema = z.array(siteSchema).check(z.maxLength(MAX_SITES));

export const blankSite = (site: string): Site => ({
  site,
  username: "",
  password: "",
  userAgent: "",
  pins: [],
  certFile: "",
  keyFile: "",
  keyPassword: "",
});

/** How closely a pattern names a link's site; -1 when it does not. One with a scheme is an origin. */
function closeness(pattern: string, url: URL): number {
  if (pattern === EVERY_SITE) return 0;
  const [, scheme, wildcard, name = "", given] = PATTERN.exec(pattern) ?? [];
  const port = given ?? DEFAULT_PORTS[scheme ?? ""];
  const fits =
    (url.hostname === name || (wildcard && url.hostname.endsWith(`.${name}`))) &&
    (!scheme || scheme === url.protocol) &&
    (!port || port === (url.port || DEFAULT_PORTS[url.protocol]));
  return fits ? 8 * name.length + (wildcard ? 0 : 4) + (port ? 2 : 0) + (scheme ? 1 : 0) : -1;
}

export const namesSite = (pattern: string, url: URL): boolean => closeness(pattern, url) >= 0;

/** Of the entries that `has` accepts, the one that names a link's site most closely. */
export function siteFor(
  sites: readonly Site[],
  url: URL,
  has: (site: Site) => unknown,
): Site | undefined {
  let best: Site | undefined;
  let bestCloseness = -1;
  for (const entry of sites) {
    const own = has(entry) ? closeness(entry.site, url) : -1;
    if (own > bestCloseness) [best, bestCloseness] = [entry, own];
  }
  return best;
}

/** The list with some fields of one site's entry changed, which is added if need be. */
export function withSite(sites: readonly Site[], site: string, fields: Partial<Site>): Site[] {
  const all = sites.some((entry) => entry.site === site) ? sites : [...sites, blankSite(site)];
  return all.map((entry) => (entry.site === site ? { ...entry, ...fields } : entry));
}
