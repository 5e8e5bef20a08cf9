import type { Facts, LateDigest } from "../protocol";
import { parseRefresh } from "../refresh";
import { dispositionFileName } from "../../../../shared/content-disposition";
import { digestMembers, digestOf, duplicatesOf, encodingOf, linkIn, mediaTypeOf } from "./metadata";
import type { Placement } from "./placement";
import type { Reply } from "./reply";
import { parseHttpDate } from "./retry-after";

/** The fields that may hold a digest of the whole file. */
function digestFields(reply: Reply, { range, total, isRange, contentType }: Placement): string[] {
  // `Content-Digest` is of the bytes in this reply alone (RFC 9530, 2).
  const isWhole =
    !isRange ||
    (range[0] === 0 && range[1] === total && contentType === reply.header("content-type"));
  return isWhole ? ["repr-digest", "digest", "content-digest"] : ["repr-digest", "digest"];
}

/** The digest in a reply's trailers, which its head may have promised (RFC 9110, 6.6.2). */
export function lateDigestOf(reply: Reply, placement: Placement): LateDigest {
  const fields = digestFields(reply, placement);
  const trailers = { headers: (name: string): string[] => reply.trailer(name) };
  const promised = reply
    .headers("trailer")
    .join()
    .toLowerCase()
    .split(/\s*,\s*/);
  const isMeant = fields.some((name) => promised.includes(name) || reply.trailer(name).length > 0);
  return isMeant ? (digestOf(trailers, fields) ?? "unchecked") : null;
}

/** What the head of a successful reply says of the file. */
export function factsOf(reply: Reply, placement: Placement): Facts {
  const { total, contentType } = placement;
  const etag = reply.header("etag");
  const tag = etag && etag !== '""' ? etag : null;
  const fields = digestFields(reply, placement);
  const sent = digestMembers(reply, fields)[0]?.[0];
  const digest = reply.offer?.digest ?? (sent ? digestOf(reply, fields) : null);
  const dispositions = reply.headers("content-disposition");
  const refresh = parseRefresh(reply.header("refresh"));
  return {
    url: reply.url,
    size: total,
    tag,
    isTagStrong: tag !== null && !/^W\//i.test(tag),
    modified: parseHttpDate(reply.header("last-modified")) ?? null,
    clock: parseHttpDate(reply.header("date")) ?? Date.now(),
    type: mediaTypeOf(contentType),
    encoding: encodingOf(reply),
    digest,
    uncheckedDigest: (!digest && sent) || null,
    name: dispositions.map((header) => dispositionFileName(header)).find(Boolean) ?? null,
    isAttachment: /^\s*attachment/i.test(dispositions[0] ?? ""),
    refresh: refresh && { ...refresh, reference: linkIn(refresh.reference, reply.url) ?? "" },
    // Nothing could show up a stale mirror without a digest (RFC 6249, 6).
    mirrors: digest ? [...(reply.offer?.mirrors ?? []), ...duplicatesOf(reply)] : [],
  };
}
