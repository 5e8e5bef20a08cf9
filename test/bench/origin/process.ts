// The shaped origin. It runs in a process of its own, so that nothing else disturbs its pacing.
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { type IncomingMessage, type ServerResponse, createServer } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { join } from "node:path";
import { KiB, MINUTE } from "../../../shared/units";
import { type BenchFile, bytesOf, fileNamed } from "../payload";
import { type Flow, Link } from "./link";

/** Rates are bytes a second, and unlimited when left out. */
export interface Shape {
  latencyMs: number;
  linkRate?: number;
  connectionRate?: number;
  /** Every `every`th connection that is accepted runs at `rate`. */
  stragglers?: { every: number; rate: number };
  /** The connection is closed once a reply has had this many bytes. */
  cutAfter?: number;
  /** A folder whose files are served, in place of those that names stand for. */
  root?: string;
}

let bytesSent = 0;

function flowOf(
  response: ServerResponse,
  file: BenchFile | Buffer,
  [start, end]: [number, number],
  rate: number,
  cutAfter = Infinity,
): Flow {
  const stop = Math.min(end, start + cutAfter);
  let position = start;
  return {
    rate,
    left: () => stop - position,
    blocked: () => response.destroyed || response.writableLength > 256 * KiB,
    send(bytes) {
      const slices = Buffer.isBuffer(file)
        ? [file.subarray(position, position + bytes)]
        : bytesOf(file, position, position + bytes);
      for (const slice of slices) response.write(slice);
      position += bytes;
      bytesSent += bytes;
      if (position === end) response.end();
      else if (position === stop) response.socket?.end();
    },
  };
}

function pour(flow: Flow, response: ServerResponse): void {
  while (flow.left() > 0 && !flow.blocked()) flow.send(Math.min(flow.left(), 512 * KiB));
  if (flow.left() > 0) response.once("drain", () => pour(flow, response));
}

async function listen(shape: Shape, address: string): Promise<string> {
  const { linkRate = Infinity, connectionRate = Infinity, stragglers } = shape;
  const link = new Link(linkRate);
  const rates = new WeakMap<Socket, number>();
  const { root = "" } = shape;
  const files = new Map(
    (root ? readdirSync(root) : []).map((name) => [`/${name}`, readFileSync(join(root, name))]),
  );
  let accepted = 0;

  function answer(
    { url = "", headers, method, socket }: IncomingMessage,
    response: ServerResponse,
  ) {
    const stored = files.get(url);
    const file = stored ? { size: stored.length, seed: 0 } : fileNamed(url);
    if (response.destroyed || !file) return void response.writeHead(404).end();
    const [ranged, first = "0", last] = /^bytes=(\d+)-(\d*)$/.exec(headers.range ?? "") ?? [];
    const [start, end] = [Number(first), Math.min(last ? Number(last) + 1 : Infinity, file.size)];
    if (start >= end) {
      return void response.writeHead(416, { "Content-Range": `bytes */${file.size}` }).end();
    }
    response.writeHead(ranged ? 206 : 200, {
      "Accept-Ranges": "bytes",
      "Content-Type": "application/octet-stream",
      "Content-Length": end - start,
      ETag: `"${file.size}-${file.seed}"`,
      "Last-Modified": "Wed, 01 Jan 2025 00:00:00 GMT",
      ...(ranged && { "Content-Range": `bytes ${start}-${end - 1}/${file.size}` }),
    });
    if (method === "HEAD") return void response.end();

    const rate = rates.get(socket) ?? connectionRate;
    const flow = flowOf(response, stored ?? file, [start, end], rate, shape.cutAfter);
    if (Math.min(rate, linkRate) === Infinity) return pour(flow, response);
    response.flushHeaders();
    link.add(flow);
    response.once("close", () => link.delete(flow));
  }

  const server = createServer({ keepAliveTimeout: MINUTE }, (request, response) => {
    setTimeout(answer, shape.latencyMs, request, response);
  });
  server.on("connection", (socket) => {
    if (stragglers && ++accepted % stragglers.every === 0) rates.set(socket, stragglers.rate);
  });
  await once(server.listen(0, address), "listening");
  return `http://${address}:${(server.address() as AddressInfo).port}`;
}

// Each mirror has a loopback address of its own, since clients budget connections by host.
const shapes: Shape[] = JSON.parse(process.argv[2] ?? "[]");
const urls = await Promise.all(shapes.map((shape, index) => listen(shape, `127.0.0.${index + 1}`)));
process.on("message", () => process.send?.(bytesSent));
process.on("disconnect", () => process.exit());
process.send?.(urls);
