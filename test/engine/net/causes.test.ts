import { getDiffieHellman } from "node:crypto";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { issue } from "../../support/certificates";
import { Rig, scratch } from "../../support/engine";
import { startNginx } from "../../support/nginx";
import {
  answering,
  httpProxy,
  latin1,
  listen,
  plainServer,
  tlsServer,
  wire,
} from "../../support/wire";

type Start = () => Promise<{ host: string }>;

const greeting = (banner: string) => () => listen(createServer((socket) => socket.write(banner)));
const saying = (reply: string) => () => answering(reply);
const resetting = () =>
  listen(createServer((socket) => socket.once("data", () => socket.resetAndDestroy())));
const tls = () => tlsServer(issue(scratch(), "own"));
const challenging = (challenge: string) =>
  saying(`HTTP/1.1 407 No\r\nProxy-Authenticate: ${challenge}\r\nContent-Length: 0\r\n\r\n`);

/** Hangs up on any other protocol, as real ones do, and gives `status` for every host. */
const socks = (status: number) => () =>
  listen(
    createServer((socket) =>
      socket.once("data", ([version]: Buffer) => {
        if (version !== 5) return socket.destroy();
        socket.write(latin1("\x05\x00"));
        socket.once("data", () => socket.end(Buffer.from([5, status, 0, 1, 0, 0, 0, 0, 0, 0])));
      }),
    ),
  );

/** Says nothing until a head has ended, as tinyproxy and Squid do. */
const patient = () =>
  listen(
    createServer((socket) =>
      socket.on("data", (bytes: Buffer) => {
        if (bytes.includes("\n")) socket.end("HTTP/1.0 400 Bad Request\r\n\r\n");
      }),
    ),
  );

async function nginx() {
  const server = await startNginx({ root: scratch(), tls: true });
  onTestFinished(() => server.stop());
  return { host: `127.0.0.1:${server.port}` };
}

const oldTls = () =>
  tlsServer({
    ...issue(scratch(), "own"),
    minVersion: "TLSv1",
    maxVersion: "TLSv1.1",
    ciphers: "DEFAULT@SECLEVEL=0",
  });
const oddCipher = () =>
  tlsServer({ ...issue(scratch(), "own"), maxVersion: "TLSv1.2", ciphers: "AES128-SHA" });

/** A ServerHello with no extensions, so without `renegotiation_info` (RFC 5746). */
const serverHello = (minor: string) =>
  saying(`\x16\x03${minor}\x00\x2a\x02\x00\x00\x26\x03${minor}${"r".repeat(32)}\x00\xc0\x13\x00`);

/** A handshake as far as a key exchange of 768 bits (RFC 5246, 7.4.3), which no library would send. */
function weakDh() {
  const sized = (width: number, text: string) =>
    Buffer.from(text.length.toString(16).padStart(2 * width, "0"), "hex").toString("latin1") + text;
  const { der } = issue(scratch(), "own", { rsa: true });
  const numbers = [getDiffieHellman("modp1").getPrime().toString("latin1"), "\x02", "\x04"];
  const messages = [
    `\x02${sized(3, `\x03\x03${"r".repeat(32)}\0\0\x9e\0${sized(2, "\xff\x01\0\x01\0")}`)}`,
    `\x0b${sized(3, sized(3, sized(3, der.toString("latin1"))))}`,
    `\x0c${sized(3, numbers.map((number) => sized(2, number)).join(""))}`,
  ];
  return answering(`\x16\x03\x03${sized(2, messages.join(""))}`);
}

test.each<[string, string, Start, string, RegExp]>([
  ["https", "a plain port", plainServer, "link-refused", /answers in plain text/],
  ["http", "a TLS port that hangs up", tls, "link-refused", /speaks HTTPS/],
  ["http", "a TLS port that alerts", saying("\x15\x03\x01\0\x02\x02F"), "link-refused", /HTTPS/],
  ["http", "nginx's TLS port", nginx, "link-refused", /speaks HTTPS/],
  ["http", "SSH", greeting("SSH-2.0-OpenSSH_9.2\r\n"), "bad-reply", /not HTTP: it speaks SSH/],
  ["http", "FTP", greeting("220 Welcome\r\n"), "bad-reply", /not HTTP: it speaks FTP/],
  ["https", "TLS 1.1", oldTls, "link-refused", /old version of TLS/],
  ["https", "TLS 1.0", serverHello("\x01"), "link-refused", /old version of TLS/],
  // Some builds of Node offer no such exchange at all.
  ["https", "a weak key exchange", weakDh, "link-refused", /weak Diffie-Hellman|no cipher/],
  ["https", "no shared cipher", oddCipher, "link-refused", /shares no cipher/],
  ["https", "legacy renegotiation", serverHello("\x03"), "link-refused", /legacy renegotiation/],
])("%s to %s stops at once", async (scheme, _name, start, code, message) => {
  expect(await wire().problem(`${scheme}://${(await start()).host}/`)).toEqual({
    code,
    message: expect.stringMatching(message),
    stops: true,
  });
});

const throughProxy = async (kind: string, start: Start) => {
  const { problem } = wire({ proxy: `${kind}://${(await start()).host}` });
  return Promise.all(["http", "https"].map((scheme) => problem(`${scheme}://127.0.0.1:1/`)));
};

test.each<[string, string, Start, RegExp]>([
  ["http", "is SOCKS", socks(0), /speaks SOCKS, not plain HTTP.*socks5:\/\//],
  ["http", "is SOCKS and says so", saying("\x05\xff"), /speaks SOCKS/],
  ["http", "is HTTPS", tls, /speaks HTTPS.*https:\/\//],
  ["http", "is nginx on HTTPS", nginx, /proxy .* speaks HTTPS/],
  ["http", "is SSH", greeting("SSH-2.0-x\r\n"), /speaks SSH/],
  ["https", "is plain", plainServer, /speaks plain HTTP, not HTTPS/],
  ["https", "is SOCKS", socks(0), /speaks SOCKS, not HTTPS/],
  ["socks5", "is HTTP", plainServer, /speaks plain HTTP, not SOCKS5/],
  ["socks5", "is HTTP and waits", patient, /speaks plain HTTP, not SOCKS5/],
  ["socks5", "is SOCKS4", saying("\0\x5b\0\0\0\0\0\0"), /does not speak SOCKS5/],
  ["socks5", "forbids the host", socks(2), /rules do not allow/],
  ["http", "wants NTLM", challenging("Negotiate, NTLM"), /wants Negotiate or NTLM/],
  ["http", "wants Digest", challenging('Digest realm="a, Basic b", qop=auth'), /wants Digest a/],
  ["http", "also takes Basic", challenging('NTLM, Basic realm="a"'), /asks for a name/],
])("a %s proxy that %s stops at once", async (kind, _name, start, message) => {
  const refused = { code: "proxy-refused", message: expect.stringMatching(message), stops: true };
  expect(await throughProxy(kind, start)).toEqual([refused, refused]);
});

test.each<[string, Start, RegExp]>([
  ["hangs up on CONNECT", plainServer, /answers like a web server/],
  ["refuses CONNECT", saying("HTTP/1.1 405 No\r\n\r\n"), /HTTP 405.*a proxy at all/],
])("a web server that %s is no proxy", async (_name, start, message) => {
  const { problem } = wire({ proxy: `http://${(await start()).host}` });
  expect(await problem("https://127.0.0.1:1/")).toEqual({
    code: "proxy-refused",
    message: expect.stringMatching(message),
    stops: true,
  });
});

test("a proxy that hangs up on one tunnel is not taken for a web server", async () => {
  let tunnels = 0;
  const { host } = await listen(
    createServer((socket) =>
      socket.once("data", (bytes: Buffer) => {
        if (bytes.includes("CONNECT") && ++tunnels === 1) socket.destroy();
        else socket.end("HTTP/1.1 502 Bad Gateway\r\n\r\n");
      }),
    ),
  );
  expect(await wire({ proxy: `http://${host}` }).problem("https://127.0.0.1:1/")).toMatchObject({
    code: "proxy-unreachable",
    stops: false,
  });
});

test.each<[string, string, Start]>([
  ["http", "resets", resetting],
  ["https", "resets", resetting],
  ["socks5", "resets", resetting],
  ["socks5", "hangs up", saying("")],
  ["socks5", "cannot reach the host", socks(4)],
])("a %s proxy that %s is tried again", async (kind, _name, start) => {
  expect(await throughProxy(kind, start)).toMatchObject([{ stops: false }, { stops: false }]);
});

test.each(["http", "https"])("a reset of %s is tried again", async (scheme) => {
  expect(await wire().problem(`${scheme}://${(await resetting()).host}/`)).toMatchObject({
    code: "connection-lost",
    stops: false,
  });
});

test("a server that has answered before is not probed", async () => {
  const server = await plainServer(({ url, socket }, response) =>
    url === "/cut" ? socket.destroy() : response.setHeader("connection", "close").end(),
  );
  const { get, problem } = wire();
  await get(`http://${server.host}/`, { closesSocket: true });
  await problem(`http://${server.host}/cut`);
  expect(server.sockets).toHaveLength(2);
});

test("a proxy that has worked is waited for, whatever it says meanwhile", async () => {
  const own = issue(scratch(), "own");
  const [server, proxy] = [await tlsServer(own), await httpProxy()];
  let isFull = false;
  const front = await listen(
    createServer((socket) => {
      if (isFull) return void socket.end("Too many connections\r\n\r\n");
      socket
        .pipe(connect(Number(proxy.host.split(":")[1]), "127.0.0.1").on("error", () => {}))
        .pipe(socket);
    }),
  );
  const { get, problem } = wire({ proxy: `http://${front.host}`, caFile: own.certFile });
  await get(`https://${server.host}/`, { closesSocket: true });
  isFull = true;
  expect(await problem(`https://${server.host}/`)).toMatchObject({
    code: "proxy-unreachable",
    stops: false,
  });
});

test("a POST that meets a reset is sent once, on one connection", async () => {
  const server = await resetting();
  let sent = 0;
  const post = { body: latin1("a=1"), onSent: () => void sent++ };
  await wire().problem(`http://${server.host}/`, { post });
  expect([sent, server.sockets.length]).toEqual([1, 1]);
});

test("a download from what is not HTTP needs its user", async () => {
  const [rig, { host }] = await Promise.all([Rig.start(), greeting("SSH-2.0-x\r\n")()]);
  expect(await rig.problem(await rig.add(`http://${host}/f.bin`))).toMatchObject({
    kind: "needs-you",
    code: "bad-reply",
  });
});
