import { randomBytes } from "node:crypto";
import type { OutgoingHttpHeaders } from "node:http";
import type { ByteRange } from "../../../shared/ranges";
import type { Content } from "../../engine/api";

/** A range of the download, and the framing that goes before it. */
export interface Part {
  opening: string;
  range: ByteRange;
}

/** A reply with everything but the download's own bytes. */
export interface Layout {
  status: 200 | 206;
  headers: OutgoingHttpHeaders;
  parts: Part[];
  closing: string;
}

/** The type came from a server and goes into our headers, so it must be a type and no more. */
const mediaType = (text: string): string =>
  /^[\w.+-]+\/[\w.+-]+(?: *;[ -~]*)?$/.test(text) ? text : "application/octet-stream";

function disposition(name: string): string {
  const ascii = name.replace(/[^ -~]|["\\%]/gu, "_");
  if (ascii === name) return `attachment; filename="${name}"`;
  const escaped = Buffer.from(name)
    .toString("latin1")
    .replace(/[^\w.-]/g, (byte) => `%${Buffer.from(byte, "latin1").toString("hex").toUpperCase()}`);
  return `attachment; filename="${ascii}"; filename*=UTF-8''${escaped}`;
}

export const validatorHeaders = ({ etag, lastModified }: Content): OutgoingHttpHeaders => ({
  ETag: etag,
  "Last-Modified": new Date(lastModified).toUTCString(),
  "Cache-Control": "private, no-cache",
});

/** With no ranges, the whole of the content. */
export function layOut(content: Content, ranges: readonly ByteRange[]): Layout {
  const type = mediaType(content.contentType);
  const contentRange = ([start, end]: ByteRange): string =>
    `bytes ${start}-${end - 1}/${content.size}`;
  const finish = (parts: Part[], closing: string, headers: OutgoingHttpHeaders): Layout => ({
    status: ranges.length > 0 ? 206 : 200,
    parts,
    closing,
    headers: {
      ...validatorHeaders(content),
      "Accept-Ranges": "bytes",
      "Content-Disposition": disposition(content.name),
      "Content-Type": type,
      "Content-Length": parts.reduce(
        (sum, { opening, range }) => sum + opening.length + range[1] - range[0],
        closing.length,
      ),
      ...headers,
    },
  });

  const [first, second] = ranges;
  if (!first) return finish([{ opening: "", range: [0, content.size] }], "", {});
  if (!second) {
    return finish([{ opening: "", range: first }], "", { "Content-Range": contentRange(first) });
  }
  const boundary = randomBytes(16).toString("hex");
  const parts = ranges.map((range) => ({
    opening: `\r\n--${boundary}\r\nContent-Type: ${type}\r\nContent-Range: ${contentRange(range)}\r\n\r\n`,
    range,
  }));
  return finish(parts, `\r\n--${boundary}--\r\n`, {
    "Content-Type": `multipart/byteranges; boundary=${boundary}`,
  });
}
