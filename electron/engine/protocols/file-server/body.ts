import type { ByteRange } from "../../../../shared/ranges";
import { withoutLogin } from "../../net/address";
import { ignore } from "../../system-error";
import type { ByteStream } from "../byte-stream";
import type { Body } from "../protocol";
import type { Stats } from "./client";
import type { Errand } from "./errand";
import { pathOf, readable } from "./paths";
import { pastEnd } from "./refused";

export type Extent = Pick<Body, "start" | "end" | "isRange">;

/** The bytes to send for a range. Without a size nothing could prove its place, so the whole file comes. */
export function extentOf(url: URL, range: ByteRange | undefined, size: number | null): Extent {
  if (range && size !== null && range[0] > 0 && range[0] >= size) throw pastEnd(url, size);
  return range && size
    ? { start: range[0], end: Math.min(range[1], size), isRange: true }
    : { start: 0, end: size ?? Infinity, isRange: false };
}

export function bodyOf(
  errand: Errand,
  reply: Extent & Stats & { stream: ByteStream; askedAt: number },
): Body {
  const { start, end, isRange, size, modified, stream, askedAt } = reply;
  return {
    kind: "body",
    start,
    end,
    isRange,
    isPosted: false,
    facts: {
      url: new URL(withoutLogin(errand.url.href)),
      size,
      tag: null,
      isTagStrong: false,
      modified,
      clock: Date.now(),
      type: null,
      encoding: null,
      digest: null,
      uncheckedDigest: null,
      name: readable(pathOf(errand).split("/").at(-1) ?? "") || null,
      isAttachment: true,
      refresh: null,
      mirrors: [],
    },
    latencyMs: performance.now() - askedAt,
    stream,
    prefer: () => false,
    avoid: ignore,
  };
}
