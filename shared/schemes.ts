interface Scheme {
  port: number;
  isEncrypted: boolean;
}

/** What Sluice downloads over, as `URL.protocol` has it. */
const SCHEMES = new Map<string, Scheme>([
  ["http:", { port: 80, isEncrypted: false }],
  ["https:", { port: 443, isEncrypted: true }],
  ["ftp:", { port: 21, isEncrypted: false }],
  ["ftpes:", { port: 21, isEncrypted: true }],
  ["ftps:", { port: 990, isEncrypted: true }],
  ["sftp:", { port: 22, isEncrypted: true }],
]);

/** Matches the name of any of them, as part of a regular expression. */
export const ANY_SCHEME = `(?:${[...SCHEMES.keys()].join("|").replaceAll(":", "")})`;
export const PROTOCOL_NAMES = "HTTP, HTTPS, FTP, FTPS and SFTP";
export const LINK_STARTS = "https://, http://, ftp:// or sftp://";

export const defaultPort = (protocol: string): number | undefined => SCHEMES.get(protocol)?.port;

export const MAX_FOREIGN_LENGTH = 32_768;

/** In lower case, without its colon. `URL` cannot say, since it refuses an eD2k link. */
export const schemeOf = (link: string): string | undefined =>
  /^([a-z][a-z\d+.-]{1,30}):/i.exec(link)?.[1]?.toLowerCase();

/** Whether it is a link of a kind that Sluice does not download, such as a magnet. */
export function isForeign(link: string): boolean {
  const scheme = schemeOf(link);
  return !!scheme && !SCHEMES.has(`${scheme}:`) && link.length <= MAX_FOREIGN_LENGTH;
}

export const isEncrypted = ({ protocol }: URL): boolean => !!SCHEMES.get(protocol)?.isEncrypted;

export const isWeb = ({ protocol }: URL): boolean => protocol === "http:" || protocol === "https:";

export const isSftp = ({ protocol }: URL): boolean => protocol === "sftp:";

/**
 * `URL` knows only HTTP and plain FTP. For the other schemes it leaves a host's case and accents, a
 * default port and an empty path as they were typed. This gives them one spelling too, in place.
 */
export function normalised(url: URL): URL {
  const port = defaultPort(url.protocol);
  if (!port || isWeb(url) || url.protocol === "ftp:") return url;
  url.hostname = URL.parse(`http://${url.hostname}`)?.hostname ?? url.hostname;
  if (url.port === String(port)) url.port = "";
  url.pathname ||= "/";
  return url;
}

/** What logins and trust are kept by. `URL.origin` would be "null" for every SFTP and FTPS server. */
export function originOf(link: URL | string): string {
  if (typeof link !== "string" && isWeb(link)) return link.origin;
  const { protocol, host } = normalised(new URL(link));
  return `${protocol}//${host}`;
}

/** Whether a server at `from` may send Sluice to `url`. SFTP signs in with the user's own keys. */
export const mayLeadTo = (url: URL, from: URL): boolean =>
  !isSftp(url) || originOf(url) === originOf(from);
