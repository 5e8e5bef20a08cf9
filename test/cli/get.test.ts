import { execFile } from "node:child_process";
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { chunkBar } from "../../electron/cli/bars";
import { version } from "../../package.json";
import { KiB, MiB } from "../../shared/units";
import { BIN, startCli } from "../support/cli";
import { scratch, serving, sha256, until } from "../support/engine";
import { Seeded } from "../support/origin";
import { place } from "./place";
import { needs, needsLinux, needsPosix } from "../support/needs";

const FILE = new Seeded("file", 4 * MiB);

test("prints the path, and leaves no store behind", async () => {
  const { get, dir, digests, home } = place();
  const origin = await serving((exchange) => exchange.send(FILE));
  const run = await get(
    `${origin.url}/f.bin`,
    "--out",
    "named.bin",
    "--header",
    "X-A: 1",
    "--user",
    "a:b:c",
    "--checksum",
    FILE.digest().toUpperCase(),
  );
  expect(run).toEqual({ code: 0, stdout: `${join(dir, "named.bin")}\n`, stderr: "" });
  expect(digests()).toEqual({ "named.bin": FILE.digest() });
  expect(origin.log[0]!.headers).toMatchObject({
    "x-a": "1",
    authorization: `Basic ${btoa("a:b:c")}`,
  });
  expect(readdirSync(join(home, "data/get"))).toEqual([]);
});

test("saves to the current folder, or to SLUICE_DOWNLOAD_DIR", async () => {
  const home = scratch();
  const origin = await serving((exchange) => exchange.send(Buffer.from("x")));
  await startCli(["get", `${origin.url}/a.bin`], home).ended;
  await startCli(["get", `${origin.url}/b.bin`], home, {
    SLUICE_DOWNLOAD_DIR: "there",
    SLUICE_DATA_DIR: "own",
  }).ended;
  expect(
    ["a.bin", "there/b.bin", "own/get"].filter((path) => !existsSync(join(home, path))),
  ).toEqual([]);
});

test("gives a JSON line for each download, exits with 1 if one failed, and then fetches only that one", async () => {
  const { get, dir, digests } = place();
  const origin = await serving((exchange) =>
    exchange.path === "/2.bin" ? exchange.reply(404) : exchange.send(FILE),
  );
  const run = await get(`${origin.url}/[1-2].bin`, "--json");
  expect(run).toMatchObject({ code: 1, stderr: expect.stringMatching(/2\.bin: .*HTTP 404/) });
  expect(
    run.stdout
      .trim()
      .split("\n")
      .toSorted()
      .map((line) => JSON.parse(line)),
  ).toEqual([
    {
      url: `${origin.url}/1.bin`,
      state: "done",
      name: "1.bin",
      path: join(dir, "1.bin"),
      size: FILE.size,
      doneBytes: FILE.size,
      error: null,
    },
    {
      url: `${origin.url}/2.bin`,
      state: "failed",
      name: "2.bin",
      path: null,
      size: null,
      doneBytes: 0,
      error: { code: "not-found", message: expect.any(String) },
    },
  ]);
  origin.behaviour = (exchange) => exchange.send(FILE);
  expect((await get(`${origin.url}/[1-2].bin`)).code).toBe(0);
  expect(digests()).toEqual({ "1.bin": FILE.digest(), "2.bin": FILE.digest() });
});

test.each([
  [[], /at least one link/],
  [["rsync://a.example/f"], /rsync: links are unsupported/],
  [["nonsense"], /not a link/],
  [["http://127.0.0.1:1/", "--nope"], /unknown option/],
  [["http://127.0.0.1:1/", "--connections", "0"], /from 1 to 64/],
  [["http://127.0.0.1:1/", "--header", "no colon"], /Name: value/],
  [["http://127.0.0.1:1/", "--checksum", "sha256=12"], /SHA-256/],
  [["http://127.0.0.1:1/", "--limit-rate", "fast"], /500K/],
  [["http://127.0.0.1:1/", "--ca", "missing.pem"], /missing\.pem/],
  [["http://127.0.0.1:1/", "--out", "../x"], /--dir/],
  [["http://127.0.0.1:1/{a,b}", "--out", "x"], /one link/],
  [["--input", "missing.txt"], /missing\.txt/],
])("%j is wrong usage", async (args, message) => {
  expect(await place().get(...args)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("--help and --version answer, and a mistyped command does not open the app", async () => {
  const run = (...args: string[]) => startCli(args, scratch()).ended;
  expect(await run("--version")).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await run("get", "--help")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("--connections"),
  });
  expect(await run("gte")).toMatchObject({ code: 2, stderr: expect.stringContaining("gte") });
});

test("a list whose last link has too many headers is refused before anything is fetched", async () => {
  const { get, home } = place();
  const origin = await serving((exchange) => exchange.send(Buffer.from("x")));
  const headers = " header=X-A: b\n".repeat(256);
  writeFileSync(
    join(home, "list.txt"),
    `${origin.url}/[1-40].bin\n${origin.url}/last.bin\n${headers}`,
  );
  expect(await get("--input", "list.txt", "--header", "X-B: c")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/headers.*256/),
  });
  expect(origin.log).toEqual([]);
});

test("reads a list as Windows saves it, and standard input", async () => {
  const { start, home, digests } = place();
  const origin = await serving((exchange) => exchange.send(Buffer.from("x")));
  writeFileSync(
    join(home, "list.txt"),
    `\ufeffMy links\r\n# old\r\n${origin.url}/é.bin\r\nmagnet:?xt=urn:btih:0\r\n`,
    "utf16le",
  );
  const run = start(["--input", "list.txt", "--input", "-"]);
  run.child.stdin.end(`${origin.url}/b.bin\n`);
  expect(await run.ended).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/magnet.*unsupported/),
  });
  expect(Object.keys(digests()).toSorted()).toEqual(["b.bin", "é.bin"]);
});

test.each(["SIGINT", "SIGKILL"] as const)(
  "a long list that %s stops while it is being stored is finished by the same command",
  async (signal) => {
    if (signal === "SIGINT") needsPosix("signals");
    const { start, get, digests } = place();
    const names = Array.from({ length: 400 }, (_, index) => `${index + 1}.bin`);
    const origin = await serving((exchange) => {
      if (exchange.number === 12) run.child.kill(signal);
      return exchange.send(Buffer.from(exchange.path));
    });
    const args = [`${origin.url}/[1-400].bin`, "--json"];
    const run = start(args);
    const first = await run.ended;
    expect(first.stderr).toMatch(/^(sluice: Stopped\..*\n)?$/);
    if (signal === "SIGINT")
      expect(first.stdout.match(/"done",/g) ?? []).toHaveLength(
        Object.keys(digests()).filter((name) => name.endsWith(".bin")).length,
      );
    const { code, stdout } = await get(...args);
    expect(code).toBe(0);
    expect(stdout.trim().split("\n")).toHaveLength(names.length);
    expect(digests()).toEqual(
      Object.fromEntries(names.map((name) => [name, sha256(Buffer.from(`/${name}`))])),
    );
  },
);

test.each([
  ["SIGINT", 130],
  ["SIGKILL", null],
] as const)("after %s the same command resumes", async (signal, code) => {
  if (signal === "SIGINT") needsPosix("signals");
  const { start, get, digests, home } = place();
  const origin = await serving((exchange) => exchange.send(FILE, { stallAt: 3 * MiB }));
  const args = [`${origin.url}/f.bin`, "--connections", "1"];
  const run = start(args);
  // The backup is written two seconds after the first commit, well after the last checkpoint.
  await until(
    () =>
      origin.sent >= 3 * MiB &&
      readdirSync(join(home, "data/get")).some((name) => name.endsWith(".backup")),
  );
  await sleep(1000);
  run.child.kill(signal);
  expect((await run.ended).code).toBe(code);
  origin.behaviour = (exchange) => exchange.send(FILE);
  expect((await get(...args)).code).toBe(0);
  expect(digests()).toEqual({ "f.bin": FILE.digest() });
  expect(origin.sent).toBe(FILE.size + 4 * KiB);
});

test("a download whose link has died goes on from a new one given as a mirror", async () => {
  const { get, digests } = place();
  const dying = await serving((exchange) =>
    exchange.number > 1 ? exchange.reply(410) : exchange.send(FILE, { cutAfter: 3 * MiB }),
  );
  expect(await get(`${dying.url}/f.bin`)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--mirror"),
  });
  const fresh = await serving((exchange) => exchange.send(FILE, { etag: '"other"' }));
  expect((await get(`${dying.url}/f.bin`, "--mirror", fresh.url)).code).toBe(0);
  expect(digests()).toEqual({ "f.bin": FILE.digest() });
  expect(fresh.sent).toBeLessThan(3 * MiB);
});

test("the same command twice at once writes two files", async () => {
  const { get, digests } = place();
  const origin = await serving((exchange) => exchange.send(FILE, { rate: MiB }));
  const runs = await Promise.all(
    [1, 2].map(() => get(`${origin.url}/f.bin`, "--connections", "2")),
  );
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
  expect(digests()).toEqual({ "f.bin": FILE.digest(), "f (1).bin": FILE.digest() });
});

test("gives up on a dead host, for all of its links at once", async () => {
  const origin = await serving(() => {});
  await origin.close();
  const run = await place().get(`${origin.url}/[1-200]`, "--timeout", "1", "--json");
  expect(run).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/refused the connection.*1 s/),
  });
  expect(run.stdout.match(/"unreachable"/g)).toHaveLength(200);
});

test("goes through the proxy of the environment, except for NO_PROXY", async () => {
  const { start } = place();
  const [proxy, origin] = await Promise.all(
    [1, 2].map(() => serving((exchange) => exchange.send(Buffer.from("x")))),
  );
  await start([`${origin!.url}/a`], { HTTP_PROXY: proxy!.url }).ended;
  await start([`${origin!.url}/b`], { HTTP_PROXY: proxy!.url, NO_PROXY: "127.0.0.1" }).ended;
  expect([proxy!.log.map(({ path }) => path), origin!.log.map(({ path }) => path)]).toEqual([
    [`${origin!.url}/a`],
    ["/b"],
  ]);
});

test("draws bars on a terminal", async () => {
  needsLinux("the flags of its `script`");
  needs("script");
  const home = scratch();
  const origin = await serving((exchange) => exchange.send(FILE, { rate: MiB }));
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    NODE: process.execPath,
    BIN,
    URL: `${origin.url}/f.bin`,
  };
  const command = '"$NODE" "$BIN" get "$URL" --connections 2';
  const { stdout } = await promisify(execFile)("script", ["-qec", command, "/dev/null"], {
    cwd: home,
    env,
  });
  expect(stdout).toMatch(/f\.bin +[█▓▒░]+·+[█▓▒░·]* .* of 4.*\/s/);
});

test("the bar is the chunk map", () => {
  expect(
    chunkBar(
      {
        size: 100,
        chunks: [
          [0, 25],
          [60, 80],
        ],
      },
      10,
    ),
  ).toBe("██▒···██··");
});

test("commands that resume at the same moment each find their own store", async () => {
  needsPosix("signals");
  const { start, get, digests } = place();
  const origin = await serving((exchange) => exchange.send(FILE, { stallAt: MiB }));
  const commands = [0, 1, 2, 3].map((number) => [
    `${origin.url}/${number}.bin`,
    "--connections",
    "1",
  ]);
  const runs = commands.map((args) => start(args));
  await until(() => origin.sent >= 4 * MiB);
  for (const { child } of runs) child.kill("SIGINT");
  await Promise.all(runs.map(({ ended }) => ended));
  origin.behaviour = (exchange) => exchange.send(FILE);
  await Promise.all(commands.map((args) => get(...args)));
  expect(Object.values(digests())).toEqual(commands.map(() => FILE.digest()));
});
