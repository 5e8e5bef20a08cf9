import * as z from "zod/mini";
import { headerValueSchema } from "./request";
import { defaultPort } from "./schemes";
import { latin1Bytes, unescapeBytes } from "./text";

export const EVERY_SITE = "*";
const MAX_SITES = 1000;

const PATTERN = /^(?:([a-z]+:)\/\/)?(\*\.)?([^\s/:*@?#[\]]+|\[[\da-f:.]+\])(?::(\d{1,5}))?$/;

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

/** The SHA-256 fingerprint of a certificate or a host key as tools print it, as 64 lower-case digits. */
export function parseFingerprint(text: string): string | undefined {
  const base64 = /^\s*SHA256:([a-z\d+/]{43})=?\s*$/i.exec(text)?.[1];
  if (base64)
    return Array.from(latin1Bytes(atob(base64)), (byte) => byte.toString(16).padStart(2, "0")).join(
      "",
    );
  const digits = text.replace(/^\s*sha-?256(?: fingerprint)?\s*[=:]/i, "").replace(/[\s:]/g, "");
  return /^[\da-f]{64}$/i.test(digits) ? digits.toLowerCase() : undefined;
}

/** Whether a site or an origin is reached over SSH. */
export const isSshSite = (site: string): boolean => /^\s*sftp:/i.test(site);

/** As browsers show it, `AB:CD:…`, or for an SFTP site as ssh-keygen does, `SHA256:…`. */
export function formatFingerprint(digits: string, site = ""): string {
  if (!isSshSite(site)) return digits.toUpperCase().replace(/..(?!$)/g, "$&:");
  return `SHA256:${btoa(unescapeBytes(digits.replace(/../g, "%$&"))).replace(/=+$/, "")}`;
}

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
    /** Fingerprints. The site must show one of these certificates or host keys, whoever has signed it. */
    pins: z.array(
      z.string().check(
        z.refine((text) => parseFingerprint(text) === text, {
          error: "A SHA-256 fingerprint has 64 hex digits.",
        }),
      ),
    ),
    /** A client certificate: PEM, with or without its key, or PKCS #12. */
    certFile: z.string(),
    /** The certificate's key. Without a certificate, the key that SFTP signs in with. */
    keyFile: z.string(),
    keyPassword: z.string(),
  })
  .check(
    z.refine(({ site, pins }) => pins.length === 0 || !site.includes("*"), {
      error: "A certificate or a host key can be trusted for one host only.",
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
  const port = given ? Number(given) : defaultPort(scheme ?? "");
  const fits =
    (url.hostname === name || (wildcard && url.hostname.endsWith(`.${name}`))) &&
    (!scheme || scheme === url.protocol) &&
    (!port || port === (Number(url.port) || defaultPort(url.protocol)));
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
