// `URL` rewrites characters that are fine to send, such as ' and {, and that breaks signed links.

const PARTS = /^(?:(?:[a-z]+:)?\/\/[^/?#\\]+|(?=\/[^/\\]))(\/[^?#]*)?(?=[?#]|$)/i;
const RELATIVE = /^(?!\/)(?:(?!%2e)[^?#:\\])+(?=[?#]|$)/i;
const DOT_SEGMENT = /\/\.\.?(?:\/|$)/;

const sendable = (text: string): string =>
  text.replace(/[^!-~]+/g, (run) => encodeURIComponent(run.replace(/\p{Cs}/gu, "\ufffd")));

/** The path and query of `url` as they stand in `text`, which it was parsed from. */
export function typedTarget(text: string, url: URL): string {
  const trimmed = text.trim().replace(/[\t\n\r]/g, "");
  const relative = RELATIVE.exec(trimmed)?.[0].split("/");
  const typedPath = relative
    ? [...url.pathname.split("/").slice(0, -relative.length), ...relative].join("/")
    : PARTS.exec(trimmed)?.[1];
  const path =
    typedPath?.startsWith("/") && !DOT_SEGMENT.test(typedPath) ? typedPath : url.pathname;
  return sendable(path + (/^[^?#]*(\?[^#]*)/.exec(trimmed)?.[1] ?? url.search));
}

/** `url.href`, but with the path and query as typed. Only what cannot be sent is escaped. */
export function asTyped(text: string, url: URL): string {
  const { href, protocol, hash } = url;
  if (href === text || !url.pathname) return href;
  return href.slice(0, href.indexOf("/", protocol.length + 2)) + typedTarget(text, url) + hash;
}

/** A reference from a page or a header as a whole link. Undefined when it is none. */
export function resolveLink(reference: string, base?: string): string | undefined {
  const url = URL.parse(reference, base);
  return url?.host ? asTyped(reference, url) : url?.href;
}
