import { algorithmNamed, strongestOf } from "../../../../shared/checksum";
import { type Checksum, hexDigitsOf, isWebLink } from "../../../../shared/request";
import { resolveLink } from "../../../../shared/spelling";
import { canHash } from "../../disk/hash";
import type { Head } from "./reply";

const MAX_DUPLICATES = 16;

/** The members of `Digest` (RFC 3230), `Repr-Digest` or `Content-Digest` (RFC 9530). */
export const digestMembers = (
  head: Pick<Head, "headers">,
  fields: readonly string[],
): [name: string, value: string][] =>
  fields
    .flatMap((field) => head.headers(field).flatMap((header) => header.split(",")))
    .map((member) => /^([\w-]{1,20})=[:"]?([\w+/=-]+)[:"]?(?:;|$)/.exec(member.trim()) ?? [])
    .flatMap(([, name, value]) => (name && value ? [[name.toLowerCase(), value]] : []));

/** The strongest digest in some fields that can be checked. */
export function digestOf(head: Pick<Head, "headers">, fields: readonly string[]): Checksum | null {
  const digests = digestMembers(head, fields).flatMap(([name, value]): Checksum[] => {
    const algorithm = name === "sha" ? "sha1" : algorithmNamed(name);
    if (!algorithm || !canHash(algorithm)) return [];
    const isHex = value.length === hexDigitsOf(algorithm) && /^[0-9a-f]+$/i.test(value);
    const hex = isHex ? value.toLowerCase() : Buffer.from(value, "base64").toString("hex");
    return hex.length === hexDigitsOf(algorithm) ? [{ algorithm, hex }] : [];
  });
  return strongestOf(digests) ?? null;
}

/** The mirrors that `Link: <…>; rel=duplicate` offers (RFC 6249), best first. */
export function duplicatesOf(reply: Head): string[] {
  const links = reply.headers("link").join(",");
  if (!links) return [];
  return [...links.matchAll(/<([^<>]*)>([^<]*)/g)]
    .filter(([, , parameters = ""]) => /;\s*rel\s*=\s*(?:"[^"]*\b)?duplicate\b/i.test(parameters))
    .filter(([, target = ""]) => URL.canParse(target, reply.url.href))
    .map(([, target = "", parameters = ""]) => ({
      url: new URL(target, reply.url),
      priority: Number(/;\s*pri\s*=\s*"?(\d+)/i.exec(parameters)?.[1] ?? 999_999),
    }))
    .filter(({ url }) => isWebLink(url.href))
    .filter(({ url }) => url.protocol === "https:" || reply.url.protocol === "http:")
    .toSorted((a, b) => a.priority - b.priority)
    .slice(0, MAX_DUPLICATES)
    .map(({ url }) => url.href);
}

/** A link in a header. Raw bytes are escaped as they are, so that UTF-8 and existing escapes both survive. */
export function linkIn(value: string, base: URL): string | undefined {
  const escaped = value.replaceAll(
    /[\u0080-\u00ff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return resolveLink(escaped, base.href);
}

export function mediaTypeOf(contentType: string | undefined): string | null {
  const type = contentType?.split(";", 1)[0]?.trim().toLowerCase() ?? "";
  return /^[\w.+-]+\/[\w.+-]+$/.test(type) ? type : null;
}

const codingsIn = (head: Head, field: string): string[] =>
  head
    .headers(field)
    .flatMap((header) => header.toLowerCase().split(","))
    .map((coding) => coding.trim().replace(/^x-/, ""));

export const isChunked = (head: Head): boolean =>
  codingsIn(head, "transfer-encoding").at(-1) === "chunked";

/** A body without either of these ends when its socket does (RFC 9112, 6.3). */
export const isFramed = (head: Head): boolean =>
  head.header("content-length") !== undefined || isChunked(head);

/** What is left of `Transfer-Encoding` once undici has undone the chunking. */
export const transferCodingsOf = (head: Head): string[] =>
  codingsIn(head, "transfer-encoding").filter((coding) => !/^(chunked|identity|)$/.test(coding));

/** The compressions applied, in order. Servers put charsets in `Content-Encoding`, which mean none. */
export function encodingOf(head: Head): string | null {
  const content = codingsIn(head, "content-encoding").filter((coding) =>
    /^(gzip|deflate|br|zstd|compress)$/.test(coding),
  );
  return [...content, ...transferCodingsOf(head)].join() || null;
}
