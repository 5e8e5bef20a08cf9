import type { Facts } from "../protocol";
import { parseRefresh } from "../refresh";
import { dispositionFileName } from "../../../../shared/content-disposition";
import { digestMembers, digestOf, duplicatesOf, encodingOf, linkIn, mediaTypeOf } from "./metadata";
import type { Placement } from "./placement";
import type { Reply } from "./reply";
import { parseHttpDate } from "./retry-after";

/** What the head of a successful reply says of the file. */
export function factsOf(reply: Reply, { range, total, isRange, contentType }: Placement): Facts {
  const etag = reply.header("etag");
  const tag = etag && etag !== '""' ? etag : null;
  // `Content-Digest` is of the bytes in this reply alone (RFC 9530, 2).
  const isWhole =
    !isRange ||
    (range[0] === 0 && range[1] === total && contentType === reply.header("content-type"));
  const fields = isWhole ? ["repr-digest", "digest", "content-digest"] : ["repr-digest", "digest"];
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
