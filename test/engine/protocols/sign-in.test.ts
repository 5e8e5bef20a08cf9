import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blankSite } from "../../../shared/sites";
import { startApache } from "../../support/apache";
import { nginxPath, startNginx } from "../../support/nginx";
import { describe, expect, onTestFinished, test } from "vitest";
import { MiB } from "../../../shared/units";
import { Rig, serving, scratch } from "../../support/engine";
import { type Exchange, Seeded } from "../../support/origin";

const FILE = new Seeded("private", 4 * MiB);
const login = { username: "änn", password: 'p:a"ß' };
const BASIC = `Basic ${Buffer.from('änn:p:a"ß').toString("base64")}`;
const hash = (algorithm: string, ...parts: string[]) =>
  createHash(algorithm).update(parts.join(":")).digest("hex");

function fileOf(text: string | Buffer) {
  const path = join(scratch(), "file");
  writeFileSync(path, text);
  return path;
}

/** Checks answers as RFC 7616 has them. A nonce is good for `uses` requests. */
function digestServer(algorithm: string | undefined, qop: string | undefined, uses = Infinity) {
  const h = (...parts: string[]) =>
    hash({ "SHA-256": "sha256", "SHA-512-256": "sha512-256" }[algorithm ?? ""] ?? "md5", ...parts);
  const left = new Map<string, number>();
  return async (exchange: Exchange) => {
    const fields = [
      ...(exchange.headers.authorization ?? "").matchAll(/(\w+)=(?:"([^"]*)"|([^,]*))/g),
    ];
    const {
      nonce = "",
      cnonce = "",
      nc = "",
      response,
      opaque,
    } = Object.fromEntries(fields.map(([, name, quoted, bare]) => [name, quoted ?? bare]));
    const secret = h(login.username, "a, b", login.password);
    const request = h(
      exchange.request.method!,
      exchange.path,
      ...(qop === "auth-int" ? [h(await exchange.body())] : []),
    );
    const isRight =
      opaque === "o" &&
      response ===
        h(
          algorithm === "MD5-sess" ? h(secret, nonce, cnonce) : secret,
          nonce,
          ...(qop ? [nc, cnonce, qop] : []),
          request,
        );
    if (isRight && left.get(nonce))
      return (exchange.send(FILE, { rate: 8 * MiB }), left.set(nonce, left.get(nonce)! - 1));
    left.set(`n${exchange.number}`, uses);
    const offer = [
      `Negotiate, Digest realm="a, b", opaque="o", nonce="n${exchange.number}"`,
      algorithm && `algorithm=${algorithm}`,
      qop && `qop="${qop}"`,
    ];
    return exchange.reply(401, {
      "www-authenticate": ['Basic realm="x"', offer.filter(Boolean).join(", ")],
    });
  };
}

describe("Digest", () => {
  test.each<[string | undefined, string | undefined, uses?: number, body?: string]>([
    [undefined, undefined],
    ["MD5", "auth", 1],
    ["MD5-sess", "auth"],
    ["SHA-256", "auth"],
    ["SHA-512-256", "auth-int", Infinity, "a=1"],
  ])("with %s and %s", async (algorithm, qop, uses, body) => {
    const rig = await Rig.start();
    const origin = await serving(digestServer(algorithm, qop, uses));
    await rig.delivers(await rig.add(`${origin.url}/a.bin?x=1`, { login, body }), FILE);
  });

  test("a saved login is never shown by Basic to a server that has Digest", async () => {
    const rig = await Rig.start({
      overrides: { sites: [{ ...blankSite("127.0.0.1"), ...login }] },
    });
    const origin = await serving(digestServer("MD5", "auth"));
    await rig.delivers(await rig.add(`${origin.url}/a.bin`), FILE);
    expect(origin.log.map(({ headers }) => headers.authorization)).not.toContain(BASIC);
  });

  test("against Apache", async () => {
    const apache = await startApache(
      (root) =>
        `<Location />\nAuthType Digest\nAuthName nas\nAuthUserFile ${root}/users\nRequire valid-user\n</Location>`,
    );
    writeFileSync(
      join(apache.root, "users"),
      `änn:nas:${hash("md5", "änn", "nas", login.password)}\n`,
    );
    writeFileSync(join(apache.root, "a b.bin"), FILE.slice());
    const rig = await Rig.start();
    const id = await rig.add(`${apache.url}/a b.bin?q='1'`, {
      login: { ...login, password: "wrong" },
    });
    expect(await rig.problem(id)).toMatchObject({
      code: "sign-in",
      message: expect.stringContaining("did not accept"),
    });
    expect(apache.statuses().length).toBeLessThanOrEqual(2);
    await rig.engine.edit(id, { login });
    await rig.delivers(id, FILE);
  });
});

test("against nginx, a sign-in page is named, and a second host is asked for its own password", async () => {
  const root = scratch();
  writeFileSync(join(root, "report"), FILE.slice());
  writeFileSync(join(root, "in.html"), "<!doctype html><form method=post><input type=password>");
  writeFileSync(join(root, "users"), "ann:{PLAIN}secret\n");
  const nginx = await startNginx({
    root,
    directives: `
      location = /members { return 302 /in.html; }
      location = /report { if ($cookie_s = "") { return 302 http://localhost:$server_port/sso; } }
      location = /sso { auth_basic sso; auth_basic_user_file "${nginxPath(root)}/users"; try_files /none @back; }
      location @back { return 302 http://127.0.0.1:$server_port/back; }
      location = /back { add_header Set-Cookie "s=1; Path=/"; return 302 /report; }`,
  });
  onTestFinished(nginx.stop);
  const rig = await Rig.start();
  expect((await rig.problem(await rig.add(`${nginx.url}/members`))).message).toMatch(/sign-in/);
  const ann = { username: "ann", password: "secret" };
  const id = await rig.add(`${nginx.url}/report`, { login: ann });
  const problem = await rig.problem(id);
  expect(problem).toMatchObject({
    code: "sign-in",
    origin: `http://localhost:${nginx.port}`,
    message: expect.stringContaining("not sent elsewhere"),
  });
  await rig.engine.edit(id, { login: { ...ann, origin: problem.origin } });
  await rig.delivers(id, FILE);
});

test.each([
  ["NTLM", /asks for NTLM sign-in/],
  ['Bearer realm="api"', /asks for a token/],
  ['Digest nonce="1", algorithm=SHA-9', /asks for Digest SHA-9 sign-in/],
])("a server that wants %s is not said to have refused the password", async (challenge, says) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.reply(401, { "www-authenticate": challenge }),
  );
  expect((await rig.problem(await rig.add(origin.url, { login }))).message).toMatch(says);
});

const NETRC = `# Mine\nmacdef init\nmachine 127.0.0.1 login no password no\n\nmachine other login x password #y\nMACHINE 127.0.0.1\n\taccount a login änn\n\tpassword "p:a\\"ß"\ndefault login any password any\n`;

test.each([
  ["as written", NETRC, 401],
  ["from Notepad", Buffer.from(`\ufeff${NETRC.replaceAll("\n", "\r\n")}`, "utf16le"), 401],
  ["for a server that hides its files", NETRC, 404],
  ["by its default", 'default login änn password p:a"ß', 401],
])("a .netrc signs in: %s", async (_title, text, status) => {
  const rig = await Rig.start({ overrides: { netrcFile: fileOf(text) } });
  const origin = await serving((x) =>
    x.headers.authorization === BASIC ? x.send(FILE) : x.reply(status),
  );
  await rig.delivers(await rig.add(origin.url), FILE);
  if (status === 401)
    await rig.delivers(await rig.add(origin.url, { login: { ...login, password: "" } }), FILE);
  expect((await rig.problem(await rig.add(origin.url, { noNetrc: true }))).message).not.toMatch(
    /did not accept/,
  );
});

test("saved sites outlive a restart with their passwords sealed, and the closest one counts", async () => {
  const flip = (bytes: Uint8Array) => Buffer.from(bytes.map((byte) => ~byte));
  const rig = await Rig.start({
    vault: { seal: (text) => flip(Buffer.from(text)), open: (sealed) => flip(sealed).toString() },
  });
  const origin = await serving((x) => (x.headers.authorization ? x.send(FILE) : x.reply(401)));
  await rig.engine.updateSettings({
    sites: [
      { ...blankSite("*"), userAgent: "All", username: "any", password: "any" },
      { ...blankSite(origin.url), username: "ann", password: "hunter2" },
      { ...blankSite("127.0.0.1"), userAgent: "Mine", username: "bob" },
    ],
  });
  await rig.restart(() => expect(readFileSync(rig.storeFile, "latin1")).not.toContain("hunter2"));
  await rig.delivers(await rig.add(origin.url), FILE);
  expect(origin.log.at(-1)!.headers).toMatchObject({
    "user-agent": "Mine",
    authorization: `Basic ${btoa("ann:hunter2")}`,
  });
});

describe("a cookies.txt", () => {
  const COOKIES = [
    "# Netscape HTTP Cookie File",
    ".lib.test\tTRUE\t/\tFALSE\t4102444800\twide\t1",
    "#HttpOnly_lib.test\tFALSE\t/\tFALSE\t0\town\ta b",
    "lib.test\tFALSE\t/pub\tFALSE\t\tdeep\t",
    "lib.test\tFALSE\t/\tTRUE\t0\tsecure\t1",
    "lib.test\tFALSE\t/\tFALSE\t1000\told\t1",
    ".test\tTRUE\t/\tFALSE\t0\tnobodys\t1",
  ].join("\n");

  test.each([
    ["as exported", COOKIES],
    ["from Windows", `\ufeff${COOKIES.replaceAll("\n", "\r\n")}\r\n`],
    ["with spaces for tabs", COOKIES.replaceAll("\t", "    ").replaceAll("FALSE", "false")],
  ])("%s sends each cookie where it belongs", async (_title, text) => {
    const proxy = await serving((exchange) =>
      exchange.reply(200, {}, exchange.headers.cookie ?? ""),
    );
    const rig = await Rig.start({ overrides: { cookiesFile: fileOf(text), proxy: proxy.url } });
    for (const [link, sent] of Object.entries({
      "lib.test/pub/a": "deep=; wide=1; own=a b",
      "LIB.test:81/public": "wide=1; own=a b",
      "a.lib.test/pub/a": "wide=1",
      "notlib.test/a": "",
    }))
      await rig.delivers(await rig.add(`http://${link}`), Buffer.from(sent));
  });

  test("gives way to what the server sets or deletes", async () => {
    const proxy = await serving((x) =>
      x.number === 1
        ? x.redirect("/b", { "set-cookie": ["own=new", "wide=; Domain=lib.test; Max-Age=0"] })
        : x.reply(200, {}, x.headers.cookie),
    );
    const rig = await Rig.start({ overrides: { cookiesFile: fileOf(COOKIES), proxy: proxy.url } });
    for (const path of ["a", "next"])
      await rig.delivers(await rig.add(`http://lib.test/${path}`), Buffer.from("own=new"));
  });
});

test.each([
  ["cookiesFile", '[{"name":"s"}]', /JSON/],
  ["cookiesFile", "s=1; t=2", /no cookie/],
  ["cookiesFile", "PK\x03\x04", /not text/],
  ["netrcFile", "ann:secret", /no entry/],
])("a %s that holds %j is refused by name", async (setting, text, says) => {
  const rig = await Rig.start();
  await expect(rig.engine.updateSettings({ [setting]: fileOf(text) })).rejects.toThrow(says);
});
