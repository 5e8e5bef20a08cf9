import type { IncomingMessage, Server } from "node:http";
import type { Duplex } from "node:stream";

/**
 * Hands a request back to the server as a plain one. Node treats every `Upgrade` header as binding,
 * yet `curl --http2` and Java's client offer `h2c` on ordinary requests.
 */
export function declineUpgrade(
  server: Server,
  { method, url, httpVersion, headersDistinct }: IncomingMessage,
  socket: Duplex,
  rest: Buffer,
): void {
  const headers = Object.entries(headersDistinct)
    .filter(([name]) => name !== "upgrade")
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  const head = `${method} ${url} HTTP/${httpVersion}\r\n${headers.join("")}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(head, "latin1"), rest]));
  server.emit("connection", socket);
}
