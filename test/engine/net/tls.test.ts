import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { RequestListener } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type TLSSocket, createServer } from "node:tls";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { readClientCertificate } from "../../../electron/engine/net/client-certificate";
import { type Issued, issue, openssl } from "../../support/certificates";
import { nginxPath, startNginx } from "../../support/nginx";
import { httpProxy, listen, plainServer, tlsServer, wire } from "../../support/wire";

const dir = mkdtempSync(join(tmpdir(), "sluice-tls-"));
afterAll(() => rmSync(dir, { recursive: true }));

function makeAll() {
  const root = issue(dir, "root", { isAuthority: true });
  const clients = issue(dir, "clients", { isAuthority: true });
  const ann = issue(dir, "ann", { by: clients });
  for (const command of [
    "pkcs12 -export -in ann.pem -inkey ann.key -certfile clients.pem -passout pass:dummy -out ann.p12",
    "pkey -in ann.key -aes256 -passout pass:dummy -out locked.key",
    "pkey -in ann.key -outform der -out key.der",
  ])
    openssl(dir, ...command.split(" "));
  writeFileSync(join(dir, "ann.der"), ann.der);
  writeFileSync(join(dir, "both.pem"), Buffer.concat([ann.key, clients.cert, ann.cert]));
  const [leaf, stranger] = [issue(dir, "leaf", { by: root }), issue(dir, "stranger")];
  return { root, clients, leaf, stranger };
}
let made: ReturnType<typeof makeAll> | undefined;
const certificates = () => (made ??= makeAll());

const identity = (certFile: string, keyFile = "", keyPassword = "") => ({
  certFile: join(dir, certFile),
  keyFile: keyFile && join(dir, keyFile),
  keyPassword,
});
const ANN = identity("ann.pem", "ann.key");
const STRANGER = identity("stranger.pem", "stranger.key");

describe("client certificates", () => {
  async function nginx() {
    const authority = nginxPath(certificates().clients.certFile);
    const directives = `ssl_verify_client on; ssl_client_certificate "${authority}";
      location / { try_files /none @name; } location @name { return 200 $ssl_client_s_dn; }`;
    const server = await startNginx({ root: dir, tls: true, directives });
    onTestFinished(() => server.stop());
    return server;
  }

  async function expectRefusals(origin: string, caFile: string | undefined) {
    for (const [sites, message] of [
      [[], /asks for a client certificate, and none was given/],
      [[{ site: "other.test", ...ANN }], /none was given/],
      [[{ site: origin, ...STRANGER }], /refused the client certificate/],
    ] as const) {
      expect(await wire({ caFile, sites: [...sites] }).problem(origin)).toEqual({
        code: "client-certificate",
        message: expect.stringMatching(message),
        origin,
        stops: true,
      });
    }
  }

  test("nginx takes one in each format, and its refusals are named", async () => {
    const { url, caFile } = await nginx();
    for (const own of [
      ANN,
      identity("both.pem"),
      identity("ann.pem", "locked.key", "dummy"),
      identity("ann.der", "key.der"),
      identity("ann.p12", "", "dummy"),
    ]) {
      const { body } = await wire({ caFile, sites: [{ site: url, ...own }] }).get(url);
      expect(body, own.certFile).toBe("CN=ann");
    }
    await expectRefusals(url, caFile);
  });

  test.each(["TLSv1.2", "TLSv1.3"] as const)("a refusal in %s is named", async (maxVersion) => {
    const { root, leaf, clients } = certificates();
    const { host } = await tlsServer({ ...leaf, ca: clients.cert, requestCert: true, maxVersion });
    await expectRefusals(`https://${host}`, root.certFile);
  });

  test("a reset by a server that has taken the certificate may pass", async () => {
    const { root, leaf, clients } = certificates();
    const options = { ...leaf, ca: clients.cert, requestCert: true };
    const { host } = await tlsServer(options, ({ socket }) => socket.destroy());
    const { problem } = wire({ caFile: root.certFile, sites: [{ site: host, ...ANN }] });
    expect(await problem(`https://${host}`)).toMatchObject({ code: "connection-lost" });
  });

  test("it is shown to its own site alone, and a kept socket does not outlive it", async () => {
    const { root, leaf } = certificates();
    const asking = { ...leaf, requestCert: true, rejectUnauthorized: false };
    const nameOn = (socket: unknown) =>
      (socket as TLSSocket).getPeerCertificate().subject?.CN ?? "nobody";
    const tell: RequestListener = ({ socket }, response) => response.end(nameOn(socket));
    const [own, other] = [await tlsServer(asking, tell), await tlsServer(asking, tell)];
    const settings = { caFile: root.certFile, proxy: "", sites: [{ site: own.host, ...ANN }] };
    const { get } = wire(settings);
    expect((await get(`https://${own.host}`)).body).toBe("ann");
    expect((await get(`https://${other.host}`)).body).toBe("nobody");
    settings.sites = [];
    expect((await get(`https://${own.host}`)).body).toBe("nobody");

    settings.sites = [{ site: "*", ...ANN }];
    settings.proxy = `https://${other.host}`;
    expect((await get("http://127.0.0.1:1/")).body).toBe("nobody");
    settings.proxy = (await httpProxy(leaf)).url;
    expect((await get(`https://${own.host}`)).body).toBe("ann");
  });

  test("the authority inside a PKCS #12 file vouches for no server", async () => {
    const { host } = await tlsServer(issue(dir, "inside", { by: certificates().clients }));
    const { problem } = wire({ sites: [{ site: "*", ...identity("ann.p12", "", "dummy") }] });
    expect(await problem(`https://${host}`)).toMatchObject({ code: "certificate" });
  });

  test.each([
    [identity("absent.pem"), /no such file/],
    [identity("ann.pem", "absent.key"), /key file .* no such file/],
    [identity("ann.key"), /holds no client certificate/],
    [identity("ann.pem"), /holds no private key/],
    [identity("ann.pem", "stranger.key"), /does not match/],
    [identity("ann.pem", "locked.key"), /needs a password/],
    [identity("ann.pem", "locked.key", "other"), /password .* is wrong/],
    [identity("ann.p12"), /needs a password/],
    [identity("ann.p12", "", "other"), /password .* is wrong/],
  ])("an entry that cannot be used says why (%#)", (entry, message) => {
    certificates();
    expect(() => readClientCertificate(entry)).toThrow(message);
  });
});

describe("pins", () => {
  test.each([false, true])("a pin is all that counts (proxy: %s)", async (isProxied) => {
    const { root, leaf } = certificates();
    const nas = issue(dir, "nas", { names: "DNS:nas.test" });
    const proxy = isProxied ? (await httpProxy()).url : "";
    const { host } = await tlsServer(nas);
    const origin = `https://${host}`;
    const refused = await wire({ proxy }).problem(origin);
    expect(refused).toMatchObject({ code: "certificate", origin, fingerprint: nas.fingerprint });
    expect(refused.message).toBe(`The certificate of ${host} is self-signed.`);
    const pins = [leaf.fingerprint, nas.fingerprint];
    expect((await wire({ proxy, sites: [{ site: host, pins }] }).get(origin)).body).toBe("hello");

    let heard = 0;
    const signed = await listen(
      createServer(leaf, (socket) => socket.on("error", () => {}).on("data", () => heard++)),
    );
    const sites = [{ site: signed.host, pins: [nas.fingerprint, root.fingerprint] }];
    const { problem } = wire({ proxy, caFile: root.certFile, sites });
    expect(await problem(`https://${signed.host}`)).toMatchObject({
      code: "certificate",
      message: expect.stringMatching(/not the one that was pinned/),
      fingerprint: leaf.fingerprint,
    });
    await expect.poll(() => signed.sockets.every(({ closed }) => closed)).toBe(true);
    expect(heard).toBe(0);
  });

  test("a proxy's certificate is neither pinned nor offered for pinning", async () => {
    const { stranger } = certificates();
    const { url: proxy } = await httpProxy(stranger);
    const { problem } = wire({
      proxy,
      sites: [{ site: "127.0.0.1", pins: [stranger.fingerprint] }],
    });
    expect(await problem("https://127.0.0.1:1/")).toEqual({
      code: "certificate",
      message: expect.stringMatching(/of the proxy/),
      stops: true,
    });
  });
});

describe("missing intermediates", () => {
  type Form = (issuer: Issued) => Buffer;
  const der: Form = (issuer) => issuer.der;
  const pkcs7: Form = ({ certFile }) =>
    openssl(dir, "crl2pkcs7", "-nocrl", "-outform", "der", "-certfile", certFile);

  /** A server that shows its leaf alone, `depth` intermediates below `top`. Each can be fetched. */
  async function site(top: Issued, depth: number, form = der, names?: string) {
    const documents: Buffer[] = [];
    const asked: string[] = [];
    const store = await plainServer(({ url = "" }, response) => {
      asked.push(url);
      response.end(documents[Number(url.slice(1))]);
    });
    let last = top;
    for (let level = 0; level <= depth; level++) {
      documents.push(form(last));
      const issuerAt = `http://${store.host}/${level}`;
      last = issue(dir, `level${level}`, { by: last, issuerAt, isAuthority: level < depth, names });
    }
    const server = await tlsServer(last);
    return { url: `https://${server.host}`, server, store, asked, leaf: last };
  }

  test.each<[string, number, Form]>([
    ["DER", 3, der],
    ["PEM", 1, ({ certFile }) => readFileSync(certFile)],
    ["PKCS #7", 1, pkcs7],
  ])("are fetched as %s, %i deep, once for many connections", async (_name, depth, form) => {
    const { root } = certificates();
    const { url, asked } = await site(root, depth, form);
    const { get } = wire({ caFile: root.certFile });
    const replies = await Promise.all(Array.from({ length: 16 }, () => get(url)));
    expect(replies.map(({ body }) => body)).toEqual(Array(16).fill("hello"));
    expect(asked).toHaveLength(depth);
  });

  test("are fetched through the proxy", async () => {
    const { root } = certificates();
    const [{ url, store }, proxy] = [await site(root, 1), await httpProxy()];
    expect((await wire({ caFile: root.certFile, proxy: proxy.url }).get(url)).body).toBe("hello");
    expect(proxy.targets).toContain(`http://${store.host}/1`);
  });

  const forged = () => issue(mkdtempSync(join(dir, "forged-")), "root", { isAuthority: true });

  test.each<[string, () => ReturnType<typeof site>, RegExp]>([
    ["a root on offer", () => site(certificates().clients, 0), /not trusted\.$/],
    ["a root behind an intermediate", () => site(certificates().clients, 1), /not trusted\.$/],
    ["a root with a trusted one's name", () => site(forged(), 1), /not trusted\.$/],
    ["an issuer that is no authority", () => site(certificates().leaf, 0), /incomplete chain/],
    ["a chain that is too long", () => site(certificates().root, 4), /incomplete chain/],
    ["nonsense", () => site(certificates().root, 1, () => Buffer.alloc(1e6, 48)), /incomplete/],
    ["another host's name", () => site(certificates().root, 1, der, "DNS:a.test"), /another host/],
  ])("%s is not trusted", async (_name, start, message) => {
    const { url, leaf } = await start();
    const { problem } = wire({ caFile: certificates().root.certFile });
    for (const _ of [1, 2]) {
      expect(await problem(url)).toMatchObject({
        code: "certificate",
        message: expect.stringMatching(message),
        origin: url,
        fingerprint: leaf.fingerprint,
      });
    }
  });
});
