import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import type { Download } from "../../../shared/model";
import { sendJson } from "../reply";
import { selectPage } from "./page";
import { PAGE_FIELDS, formatPageRange, parsePageRange } from "./page-range";

/** A download as the API shows it. Programs read these names, so none is ever changed. */
export function describe(download: Download): Record<string, unknown> {
  const { id, name, url, state, size } = download;
  return {
    id,
    name,
    url,
    state: state.kind,
    size,
    bytes_done: download.doneBytes,
    speed: Math.round(download.speed),
    path: join(download.dir, name),
    created_at: new Date(download.createdAt).toISOString(),
    error: "problem" in state ? state.problem : null,
  };
}

export function sendList(
  downloads: readonly Download[],
  { headers: { range } }: IncomingMessage,
  response: ServerResponse,
): void {
  response.setHeader("Accept-Ranges", PAGE_FIELDS.join(", "));
  if (range === undefined) return sendJson(response, 200, downloads.map(describe));

  const { items, covered, next } = selectPage(downloads, parsePageRange(range));
  if (covered) response.setHeader("Content-Range", formatPageRange(covered));
  if (next) response.setHeader("Next-Range", formatPageRange(next));
  sendJson(response, next ? 206 : 200, items.map(describe));
}
