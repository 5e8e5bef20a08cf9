import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { DownloadId } from "../../../shared/model";
import type { ByteRange } from "../../../shared/ranges";
import type { Content, Engine } from "../../engine/api";
import { Refusal } from "../reply";
import { MAX_RANGES, readRangeHeader } from "./byte-ranges";
import { failedCondition, rangeApplies } from "./conditions";
import { type Layout, layOut, validatorHeaders } from "./layout";

/** How long the headers wait for the first byte, so that an early failure gets a real status. */
const HEADER_DELAY_MS = 250;

function wantedRanges({ method, headers }: IncomingMessage, content: Content): ByteRange[] {
  if (method !== "GET" || !rangeApplies(headers, content)) return [];
  const verdict = readRangeHeader(headers.range, content.size);
  if (verdict.kind === "whole") return [];
  if (verdict.kind === "ranges") return verdict.ranges;
  const message =
    verdict.kind === "too-many"
      ? `A request may ask for at most ${MAX_RANGES} ranges.`
      : `The file has ${content.size} bytes, and no range lies within them.`;
  throw new Refusal(416, message, { "Content-Range": `bytes */${content.size}` });
}

async function sendBody(
  content: Content,
  { status, headers, parts, closing }: Layout,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  const begin = (): void => {
    if (!response.headersSent) response.writeHead(status, headers).flushHeaders();
  };
  const timer = setTimeout(begin, HEADER_DELAY_MS);
  try {
    for (const { opening, range } of parts) {
      let framing = opening;
      for await (const bytes of content.read(range, signal)) {
        begin();
        if (framing) response.write(framing);
        framing = "";
        if (!response.write(bytes)) await once(response, "drain", { signal });
      }
    }
    begin();
    response.end(closing);
  } finally {
    clearTimeout(timer);
  }
}

/** Serves a download, finished or not. */
export async function sendContent(
  engine: Engine,
  id: DownloadId,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const reader = new AbortController();
  response.once("close", () => reader.abort());
  const content = await engine.openContent(id, reader.signal);

  const failed = failedCondition(request.headers, content);
  if (failed === 412) throw new Refusal(412, "The file is not the version that was asked for.");
  if (failed === 304) return void response.writeHead(304, validatorHeaders(content)).end();

  const layout = layOut(content, wantedRanges(request, content));
  if (request.method === "HEAD") response.writeHead(layout.status, layout.headers).end();
  else await sendBody(content, layout, response, reader.signal);
}
