import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { type Served, bytesOf, sizeOf } from "./content";

export type Span = [start: number, end: number];

const MODIFIED = "Tue, 04 Mar 2025 10:00:00 GMT";

/** How a reply departs from that of an honest server. */
export interface Faults {
  /** Null leaves the header out. */
  etag?: string | null;
  modified?: string | null;
  type?: string;
  headers?: OutgoingHttpHeaders;
  ignoreRange?: boolean;
  ignoreConditions?: boolean;
  /** Chooses the bytes to send instead of those asked for. */
  move?(asked: Span): Span;
  /** Writes `Content-Range`; undefined leaves it out. */
  label?(span: Span, size: number): string | undefined;
  status?: number;
  /** Sends a range as `multipart/byteranges`. */
  wrap?: boolean;
  chunked?: boolean;
  /** The body has neither a length nor chunks, and ends with its socket. A cut is then a reset. */
  unframed?: boolean;
  /** Is awaited before each slice of the body. */
  before?(position: number, length: number): unknown;
  /** Bytes a second for this reply. */
  rate?: number;
  /** The connection is cut after so many bytes of this reply, or at this offset in the file. */
  cutAfter?: number;
  cutAt?: number;
  /** No byte at or past this offset in the file is ever sent. */
  stallAt?: number;
}

/** One request to the origin, and the ways to answer it. */
export class Exchange {
  sent = 0;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    /** 1 for the origin's first request. */
    readonly number: number,
    /** Replies under way when this request came, itself included. */
    readonly concurrent: number,
  ) {}

  get headers() {
    return this.request.headers;
  }

  get path() {
    return this.request.url ?? "";
  }

  spans(size: number): Span[] {
    return [...(this.headers.range ?? "").matchAll(/(\d+)-(\d*)/g)].map(([, first, last]) => [
      Number(first),
      last ? Math.min(size, Number(last) + 1) : size,
    ]);
  }

  /** Where the range asked for starts; 0 without one. */
  get start() {
    return this.spans(Infinity)[0]?.[0] ?? 0;
  }

  reply(status: number, headers: OutgoingHttpHeaders = {}, body: string | Buffer = "") {
    this.response
      .writeHead(status, { "content-length": Buffer.byteLength(body), ...headers })
      .end(body);
  }

  redirect(location: string, headers: OutgoingHttpHeaders = {}) {
    this.reply(302, { location, ...headers });
  }

  page(html: string, headers: OutgoingHttpHeaders = {}, status = 200) {
    this.reply(status, { "content-type": "text/html", ...headers }, `<!doctype html>${html}`);
  }

  /** What the request brought. */
  body() {
    return text(this.request);
  }

  reset() {
    this.request.socket.resetAndDestroy();
  }

  async send(file: Served, faults: Faults = {}) {
    const { etag = '"one"', modified = MODIFIED, type = "application/octet-stream" } = faults;
    const size = sizeOf(file);
    const headers: OutgoingHttpHeaders = { "content-type": type, "accept-ranges": "bytes" };
    if (etag) headers.etag = etag;
    if (modified) headers["last-modified"] = modified;
    Object.assign(headers, faults.headers);

    const { "if-range": ifRange, "if-unmodified-since": since } = faults.ignoreConditions
      ? {}
      : this.headers;
    if (since && modified && Date.parse(modified) > Date.parse(since)) return this.reply(412);
    let spans = faults.ignoreRange || (ifRange && ifRange !== etag) ? [] : this.spans(size);
    if (spans.some(([start]) => start >= size))
      return this.reply(416, { "content-range": `bytes */${size}` });
    spans = spans.map((span) => faults.move?.(span) ?? span);

    const label = faults.label ?? (([start, end]) => `bytes ${start}-${end - 1}/${size}`);
    if (faults.wrap && spans.length > 0) {
      const parts = spans.flatMap((span) => [
        Buffer.from(
          `\r\n--cut\r\nContent-Type: ${type}\r\nContent-Range: ${label(span, size)}\r\n\r\n`,
        ),
        bytesOf(file, ...span),
      ]);
      const body = Buffer.concat([...parts, Buffer.from("\r\n--cut--\r\n")]);
      const wrapped = {
        "content-type": "multipart/byteranges; boundary=cut",
        "content-length": body.length,
      };
      this.response.writeHead(206, { ...headers, ...wrapped });
      return this.pour(body, [0, body.length], {
        rate: faults.rate,
        cutAfter: faults.cutAfter,
        before: faults.before,
      });
    }
    const span = spans[0] ?? [0, size];
    const contentRange = spans[0] && label(span, size);
    if (contentRange) headers["content-range"] = contentRange;
    if (faults.unframed) {
      this.response.removeHeader("transfer-encoding");
      headers.connection = "close";
    } else if (!faults.chunked) headers["content-length"] = span[1] - span[0];
    this.response.writeHead(faults.status ?? (spans[0] ? 206 : 200), headers);
    return this.pour(file, span, faults);
  }

  async pour(file: Served, [start, end]: Span, faults: Faults = {}) {
    const { rate = Infinity, cutAfter = Infinity, cutAt = -1, stallAt = Infinity } = faults;
    const { response } = this;
    const cut = Math.min(start + cutAfter, cutAt > start ? cutAt : Infinity);
    const step = Math.min(1 << 18, Math.ceil(rate / 50));
    const startedAt = performance.now();
    response.flushHeaders();
    for (let at = start; at < end;) {
      if (at >= cut) return void (faults.unframed ? this.reset() : response.destroy());
      if (at >= stallAt) return;
      const until = Math.min(end, at + step, cut, stallAt);
      const early = startedAt + ((until - start) / rate) * 1000 - performance.now();
      if (early > 1) await sleep(early);
      await faults.before?.(at, until - at);
      if (response.destroyed) return;
      this.sent += until - at;
      await new Promise<void>((resolve) => {
        const done = () => void (response.off("close", done), resolve());
        response.on("close", done).write(bytesOf(file, at, until), done);
      });
      at = until;
    }
    response.end();
  }
}
