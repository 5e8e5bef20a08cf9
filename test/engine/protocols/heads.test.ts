import { type Socket, createServer } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { createServer as createTlsServer } from "node:tls";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ChunkRepair } from "../../../electron/engine/protocols/http/chunk-repair";
import { issue } from "../../support/certificates";
import { Rig, scratch } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { answering, httpProxy, latin1, listen, wire } from "../../support/wire";

const OK = "HTTP/1.1 200 OK";
const LENGTH = "Content-Length: 5";
const CHUNKED = "Transfer-Encoding: chunked";
const CHUNKS = "2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n";

const head = (...lines: string[]) => `${lines.join("\r\n")}\r\n\r\n`;
const sized = (...lines: string[]) => `${head(OK, ...lines, LENGTH)}hello`;
const status = (line: string) => `${head(line, LENGTH)}hello`;
const length = (value: string) => `${head(OK, `Content-Length:${value}`)}hello`;
const chunks = (body: string) => head(OK, CHUNKED) + body;

/** Each says where it ends, and its body is "hello". */
const FRAMED: [string, string][] = [
  ["a clean head", sized("Server: x")],
  ["bare LF", sized("Server: x").replaceAll("\r", "")],
  ["mixed line ends", `${OK}\nServer: x\r\n${LENGTH}\n\r\nhello`],
  ["doubled CR", sized("Server: x").replaceAll("\r", "\r\r")],
  ["folded lines", sized("X-Note: a", " b", "\tc", " ")],
  ["a fold before any field", `${head(OK, " Content-Length: 3", LENGTH)}hello`],
  ["a length inside a fold", sized("X-Note: a", " Content-Length: 3")],
  ["a length after a bare CR", sized("X-Note: a\rContent-Length: 3")],
  ["a length with a spaced name beside a real one", sized("Content-Length : 3")],
  ["odd names", sized("Content Type: a/b", "X\xe9(): v", ": v", "constructor: v")],
  ["a line with no colon", sized("nonsense")],
  ["control bytes", sized("X-Note: a\x00\x01\x7fb")],
  ["an offer to upgrade", sized("Upgrade: h2", "Connection: Upgrade")],
  ["a long line", sized(`X-Pad: ${"a".repeat(90_000)}`)],
  ["a length twice", sized("Content-Length: 05")],
  ...[" 5, 5", "5", "\t5\t ", " +5", " 5 bytes", " 5;", " 5.0", "\r\n 5", " 5\r\n 1"].map(
    (value): [string, string] => [`the length ${JSON.stringify(value)}`, length(value)],
  ),
  ...["HTTP/1.1 200", "HTTP/1.1  200OK", "http/1.1 200 OK", "HTTP/2 200", `${OK}\x01\xff`].map(
    (line): [string, string] => [JSON.stringify(line), status(line)],
  ),
  ["an empty line first", `\r\n${sized()}`],
  ["100 Continue", head("HTTP/1.1 100 Continue") + sized()],
  [
    "several interim heads",
    `HTTP/1.1 100\n\n${head("HTTP/1.1 102 x")}${head("HTTP/1.1 103 x", LENGTH)}${sized()}`,
  ],
  ["clean chunks", chunks(CHUNKS)],
  ["chunks with bare LF", chunks(CHUNKS).replaceAll("\r", "")],
  ["blanks and extensions after sizes", chunks('2 \t\r\nhe\r\n3;a="b c\r\nllo\r\n0 \r\n\r\n')],
  ["odd trailers", chunks(`5\r\nhello\r\n0\r\nodd one\n${LENGTH}\r\n\r\n`)],
  ["chunked twice", head(OK, CHUNKED, `${CHUNKED}, identity\t`) + CHUNKS],
];

/** The socket is not used again after these. */
const CLOSING: [string, string][] = [
  ["a length beside chunks", head(OK, "Content-Length: 3", CHUNKED) + CHUNKS],
  ["chunks in HTTP/1.0", head("HTTP/1.0 200 OK", CHUNKED) + CHUNKS],
  ["a length that curl does not see", `${head(OK, "Content-Length : 3")}hello`],
  [
    "identity beside a length",
    `${head(OK, "Transfer-Encoding: identity", "Content-Length: 3")}hello`,
  ],
  ["a length beyond all files", length(` ${"9".repeat(23)}`)],
];

test.each([...FRAMED, ...CLOSING])("%s is accepted", async (_name, reply) => {
  const { host } = await answering(reply);
  expect(await wire().get(`http://${host}/`)).toMatchObject({
    reply: { status: 200 },
    body: "hello",
  });
});

test.each([
  ["two lengths", sized("Content-Length: 6"), /conflicting lengths/],
  ["two lengths in a list", length(" 5, 6"), /conflicting lengths/],
  ["a length with a separator", length(" 5,000"), /conflicting lengths/],
  ...["", " -1", " 0x5", " 5e1", " 5 KB"].map((value): [string, string, RegExp] => [
    `the length "${value}"`,
    length(value),
    /not a number/,
  ]),
  ["spaced chunking", head(OK, "Transfer-Encoding : chunked") + CHUNKS, /Transfer-Encoding/],
  ["spaced chunking beside a length", sized("Transfer-Encoding : chunked"), /Transfer-Encoding/],
  ["indented chunking", head(OK, "X: y", ` ${CHUNKED}`) + CHUNKS, /Transfer-Encoding/],
  ["a longer length with a spaced name", sized("Content-Length : 9"), /conflicting lengths/],
  ["a second length in a fold", length(" 3,\r\n 5"), /conflicting lengths/],
  ["folded chunking", head(OK, "Transfer-Encoding:", " chunked") + CHUNKS, /Transfer-Encoding/],
  ["chunking that is not last", head(OK, `${CHUNKED}, gzip`) + CHUNKS, /Transfer-Encoding/],
  ["a line that begins with CR", sized("\rX: y"), /broken head/],
  ["a body that runs into its head", `${OK}\r\nX: y\r\nline one\n\nline two`, /broken head/],
  ["a status of four digits", status("HTTP/1.1 2000 OK"), /status line/],
  ["a switch of protocols", head("HTTP/1.1 101 x") + sized(), /another protocol/],
  ["an endless head", `${OK}\r\n${"X: y\r\n".repeat(60_000)}`, /too long/],
  ["endless interim heads", head("HTTP/1.1 100 x").repeat(20_000), /too long/],
  ["a size in C's notation", chunks("0x5\r\nhello\r\n0\r\n\r\n"), /broken chunks/],
  ["a size that is too small", chunks("4\r\nhello\r\n0\r\n\r\n"), /broken chunks/],
  ["a size that is one too large", chunks("6\r\nhello\r\n0\r\n\r\n"), /broken chunks/],
  ["no chunks at all", chunks("hello"), /broken chunks/],
  ["a page with no head", "<html>hello</html>", /not HTTP/],
])("%s is refused for good", async (_name, reply, message) => {
  const { host } = await answering(reply);
  expect(await wire().problem(`http://${host}/`)).toEqual({
    code: "bad-reply",
    message: expect.stringMatching(message),
    stops: true,
  });
});

test.each([
  ["a head", `${OK}\r\nServer: x`],
  ["a body", sized().slice(0, -1)],
  ["a body whose length had a spaced name", `${head(OK, "Content-Length : 6")}hello`],
  ["a body whose length was indented", `${head(OK, "X: y", " Content-Length: 6")}hello`],
  ["chunks", chunks("5\nhello\n")],
  ["chunks on a closing socket", `${head(OK, CHUNKED, "Connection: close")}5\r\nhel`],
])("a cut in %s may pass", async (_name, reply) => {
  const { host } = await answering(reply);
  expect(await wire().problem(`http://${host}/`)).toMatchObject({
    code: "connection-lost",
    stops: false,
  });
});

test("a refusal is heard, whatever its framing", async () => {
  const { host } = await answering(head("HTTP/1.1 503 Busy", "Content-Length: x"));
  expect((await wire().get(`http://${host}/`)).reply.status).toBe(503);
});

test("mended fields keep their meaning and their bytes", async () => {
  const { host } = await answering(sized("ETag : x", "X-Name: a;", "\tvoil\xc3\xa0 "));
  const { reply } = await wire().get(`http://${host}/`);
  expect([reply.headers("etag"), reply.headers("x-name")]).toEqual([["x"], ["a; voil\xc3\xa0"]]);
});

test("a socket that gave a length beside chunks is not used again", async () => {
  const reply = head(OK, LENGTH, CHUNKED, "Connection: keep-alive") + CHUNKS;
  const server = await listen(
    createServer((socket) => socket.on("data", () => socket.write(reply))),
  );
  const { get } = wire();
  for (const _ of [1, 2]) expect((await get(`http://${server.host}/`)).body).toBe("hello");
  expect(server.sockets).toHaveLength(2);
});

test("clean chunks are not copied", () => {
  const bytes = latin1(CHUNKS);
  expect(new ChunkRepair().mend(bytes)).toBe(bytes);
});

test("a large file arrives in sloppy chunks behind a sloppy head", async () => {
  const file = new Seeded("file", 3_000_000);
  const parts = Array.from({ length: 100 }, (_, index) =>
    file.slice(index * 30_000, (index + 1) * 30_000).toString("latin1"),
  );
  const body = parts.map((part) => `${part.length.toString(16)} \n${part}\n`).join("");
  const { host } = await answering(`HTTP/1.1 100\n\n${OK}\n${CHUNKED}\n\n${body}0\n\n`);
  const rig = await Rig.start();
  await rig.delivers(await rig.add(`http://${host}/f.bin`), file);
});

test.each(["plain", "TLS", "TLS through a proxy"])(
  "replies may be split anywhere, one after another on a %s socket",
  async (kind) => {
    const own = issue(scratch(), "own");
    let pieces: string[] = [];
    const serve = (socket: Socket) =>
      socket.setNoDelay().on("data", async () => {
        for (const piece of pieces) {
          await new Promise((resolve) => socket.write(latin1(piece), resolve));
          await nextTurn();
          await nextTurn();
        }
      });
    const server = await listen(
      kind === "plain" ? createServer(serve) : createTlsServer(own, serve),
    );
    const proxy = kind.endsWith("proxy") ? (await httpProxy()).url : "";
    const { get } = wire({ caFile: own.certFile, proxy });
    const places = fc.array(fc.nat(), { maxLength: 8 });
    const cuts = fc.oneof({ weight: 9, arbitrary: places }, fc.constant([...Array(150).keys()]));
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...FRAMED), cuts, async ([, reply], at) => {
        const starts = [...new Set([0, ...at.map((place) => place % reply.length)])];
        starts.sort((a, b) => a - b);
        pieces = starts.map((start, index) => reply.slice(start, starts[index + 1]));
        const { body } = await get(`${kind === "plain" ? "http" : "https"}://${server.host}/`);
        expect(body).toBe("hello");
      }),
      { seed: 9112, numRuns: 150 },
    );
    expect(server.sockets).toHaveLength(1);
  },
);
