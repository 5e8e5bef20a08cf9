import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { KiB, MiB } from "../../shared/units";
import { makeCertificates } from "../support/certificates";
import { scratch, serving, until } from "../support/engine";
import { BIN } from "../support/cli";
import { needs, needsLinux } from "../support/needs";
import { nginxPath, startNginx } from "../support/nginx";
import { Seeded } from "../support/origin";
import { place } from "./place";

const SMALL = new Seeded("small", 8 * KiB);
const LARGE = new Seeded("large", 8 * MiB);

test("a page that was asked for is saved, with a warning", async () => {
  const { get, dir } = place();
  const origin = await serving((exchange) => exchange.page("Hello"));
  expect(await get(`${origin.url}/news`)).toEqual({
    code: 0,
    stdout: `${join(dir, "news.html")}\n`,
    stderr: expect.stringContaining("web page"),
  });
});

test("data, cookies, a user agent and ~/.netrc all reach the server", async () => {
  const { get, home } = place();
  writeFileSync(join(home, ".netrc"), "machine 127.0.0.1 login ann password secret");
  writeFileSync(join(home, "cookies.txt"), "127.0.0.1\tFALSE\t/\tFALSE\t0\ts\t1");
  writeFileSync(join(home, "form.txt"), "b=2\r\n");
  const seen: unknown[] = [];
  const origin = await serving(async (exchange) => {
    const { authorization, cookie, "user-agent": agent } = exchange.headers;
    if (!authorization) return exchange.reply(401);
    seen.push(authorization, cookie, agent, await exchange.body());
    return exchange.send(SMALL);
  });
  const args = [
    origin.url,
    "--data",
    "a=1",
    "--data",
    "@form.txt",
    "--cookies",
    "cookies.txt",
    "-A",
    "Mine",
  ];
  expect(await get(...args, "--no-netrc")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("asks you to sign in"),
  });
  expect((await get(...args)).code).toBe(0);
  expect(seen).toEqual([`Basic ${btoa("ann:secret")}`, "s=1", "Mine", "a=1&b=2"]);
});

test.each([
  [["--cookies", "none.txt"], /none.txt: there is no such file/],
  [["--netrc-file", "."], /it is a folder/],
  [["--pin", "AB:CD"], /64 hex digits/],
  [["--key", "a.key"], /go with --cert/],
  [["--data", "@none.txt"], /no such file/],
  [["--data", "a=1", "--member", "x"], /downloaded whole/],
])("%j is wrong usage", async (flags, says) => {
  const origin = await serving((exchange) => exchange.send(SMALL));
  expect(await place().get(origin.url, ...flags)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(says),
  });
  expect(origin.log).toEqual([]);
});

test("a list can be mirrored again and again", async () => {
  const { get, dir } = place();
  const origin = await serving((exchange) => exchange.send(SMALL));
  for (const last of [2, 3]) {
    const run = await get(
      `${origin.url}/pub/[1-${last}]/a.bin`,
      "--keep-folders",
      "--skip-existing",
      "--remote-time",
    );
    expect(run.stdout.trim().split("\n")).toHaveLength(last);
  }
  for (const folder of ["1", "2", "3"])
    expect(readdirSync(join(dir, "pub", folder))).toEqual(["a.bin"]);
  expect(statSync(join(dir, "pub/3/a.bin")).mtime.getUTCFullYear()).toBe(2025);
});

test.each([
  ["zh_CN.UTF-8", "\xb2\xe2\xca\xd4.zip", "测试.zip"],
  ["ru_RU.UTF-8", "\xf4\xe0\xe9\xeb.zip", "файл.zip"],
  ["de_DE.UTF-8", "\xe4.zip", "ä.zip"],
])("legacy bytes in a name are read as %s has them", async (LANG, bytes, name) => {
  const { start, dir } = place();
  const origin = await serving((exchange) =>
    exchange.send(SMALL, {
      headers: { "content-disposition": `attachment; filename*=''${escape(bytes)}` },
    }),
  );
  await start([origin.url], { LANG }).ended;
  expect(readdirSync(dir)).toEqual([name]);
});

test.each([
  ["the same site", false, [], 1],
  ["another site", true, [], 2],
  ["another site, with --take-over", true, ["--take-over"], 1],
])(
  "a fresh link from %s, after a command was stopped",
  async (_title, isElsewhere, flags, files) => {
    const { get, start, digests, home } = place();
    const origin = await serving((exchange) => exchange.send(LARGE, { stallAt: 6 * MiB }));
    const first = start([`${origin.url}/a.bin?old`, "-c", "1"]);
    await until(() => origin.sent >= 6 * MiB);
    first.child.kill("SIGINT");
    await first.ended;
    const site = isElsewhere ? await serving(() => {}) : origin;
    site.log.length = 0;
    site.behaviour = (exchange) =>
      exchange.send(LARGE, exchange.headers.range === "bytes=0-" ? { stallAt: 64 * KiB } : {});
    expect(await get(`${site.url}/a.bin?new`, ...flags)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(files === 1 ? /Went on/ : /not certain/),
    });
    expect(digests()["a.bin"]).toBe(LARGE.digest());
    expect(Object.keys(digests())).toHaveLength(files);
    expect(site.sent < LARGE.size).toBe(files === 1);
    expect(readdirSync(join(home, "data/get")).length > 0).toBe(files === 2);
  },
);

test("nginx with a certificate of its own, which wants one too, is reached by the flags that the errors name", async () => {
  const { get, digests } = place();
  const root = scratch();
  const { caFile, certFile, keyFile } = await makeCertificates(root);
  writeFileSync(join(root, "a.bin"), SMALL.slice());
  const directives = `ssl_client_certificate "${nginxPath(caFile)}"; ssl_verify_client on;`;
  const nginx = await startNginx({ root, tls: true, directives });
  onTestFinished(nginx.stop);
  const link = `${nginx.url}/a.bin`;
  const pin = /--pin ([\dA-F:]+)/.exec((await get(link)).stderr)![1]!;
  expect((await get(link, "--pin", "0".repeat(64))).code).toBe(1);
  expect((await get(link, "--pin", pin)).stderr).toMatch(/client certificate.*--cert/);
  expect((await get(link, "--pin", pin, "--cert", keyFile)).code).toBe(2);
  await get(link, "--pin", pin.replaceAll(":", ""), "--cert", certFile, "--key", keyFile);
  expect(digests()).toEqual({ "a.bin": SMALL.digest() });
});

test("at a terminal, get asks whether to go on from a download that may be the same", async () => {
  needsLinux("util-linux's script");
  needs("script");
  const { get, digests, home, dir } = place();
  const dying = await serving((x) =>
    x.number > 1 ? x.reply(410) : x.send(LARGE, { cutAt: 6 * MiB }),
  );
  await get(`${dying.url}/a.bin`, "-c", "1");
  const fresh = await serving((exchange) => exchange.send(LARGE));
  const command = `'${process.execPath}' '${BIN}' get ${fresh.url}/a.bin -d '${dir}' --data-dir '${home}/data'`;
  const terminal = spawn("script", ["-qec", command, "/dev/null"], {
    env: { HOME: home, TERM: "xterm" },
  });
  onTestFinished(() => void terminal.kill());
  let screen = "";
  terminal.stdout.on("data", (text) => (screen += text));
  await until(() => screen.includes("[y/N]"));
  terminal.stdin.write("y\n");
  expect(await once(terminal, "exit")).toEqual([0, null]);
  expect(digests()).toEqual({ "a.bin": LARGE.digest() });
});
