import { createHash, randomBytes } from "node:crypto";
import * as fs from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startOrigin, startSluice, tempDir } from "../harness";
import { serving } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { cutHls, makeClip } from "../../support/video/clips";
import { assertSameFrames } from "../../support/video/frames";
import { needsPosix } from "../../support/needs";

const FILE = randomBytes(100_000);
const SHA1 = createHash("sha1").update(FILE).digest("hex");
/** For downloads that stay paused. */
const UNUSED = "http://127.0.0.1:9/a.bin";

const MEMBERS_ONLY = `
  location /members/ {
    if ($http_cookie != "a=1; b=2") { return 403; }
    if ($http_referer != "http://127.0.0.1/") { return 403; }
    if ($http_user_agent != "Browser") { return 403; }
    add_header WWW-Authenticate 'Basic realm="x"' always;
    if ($http_authorization != "Basic ${btoa("ann:p w")}") { return 401; }
    rewrite ^/members(.*)$ $1 break;
  }`;

const metalinkOf = (files) =>
  btoa(`<metalink xmlns="urn:ietf:params:xml:ns:metalink">
    ${files.map(([name, url]) => `<file name="${name}"><url>${url}</url></file>`).join("")}
  </metalink>`);

test("a hand-off brings its cookies, referer, user agent, login, folder and name", async () => {
  const { url } = await startOrigin({ "a.bin": FILE }, MEMBERS_ONLY);
  const { call, reaches, dir } = await startSluice();
  const gid = await call("addUri", [`${url}/members/a.bin`], {
    header: ["Cookie: a=1; b=2", null, "Connection: keep-alive", "X-Empty: "],
    referer: "http://127.0.0.1/",
    "user-agent": "Browser",
    "http-user": "ann",
    "http-passwd": "p w",
    checksum: `sha-1=${SHA1}`,
    dir: join(dir, "films"),
    out: "2026/mine.bin",
    "seed-ratio": "1.0",
  });
  await reaches(gid, "complete");
  const [{ path }] = await call("getFiles", gid);
  expect(path).toBe(join(dir, "films/2026/mine.bin"));
  expect((await fs.readFile(path)).equals(FILE)).toBe(true);
});

test("several links are mirrors, and a wrong checksum is an error", async () => {
  const { url } = await startOrigin({ "a.bin": FILE });
  const { call, reaches, engine } = await startSluice();
  const mirrored = await call("addUri", [`${url}/dead`, "rsync://127.0.0.1/a.bin", `${url}/a.bin`]);
  await reaches(mirrored, "complete");
  expect(engine.list()).toHaveLength(1);

  const wrong = await call("addUri", [`${url}/a.bin`], { checksum: `sha-1=${"0".repeat(40)}` });
  await reaches(wrong, "error");
  expect(await call("tellStatus", wrong, ["errorCode"])).toEqual({ errorCode: "32" });
});

test("options reach the engine, and changing one leaves the others", async () => {
  const { call, engine, dir } = await startSluice();
  const gid = await call("addUri", [UNUSED], {
    pause: "true",
    split: "8",
    "max-connection-per-server": "4",
    "max-download-limit": "1M",
    "all-proxy": "http://127.0.0.1:9",
    "http-user": "ann",
    header: "Cookie: a=1\nUser-Agent: Browser",
  });
  expect(engine.details(gid)).toMatchObject({
    download: { state: { kind: "paused" } },
    maxConnections: 4,
    speedLimit: 1_048_576,
    proxy: "http://127.0.0.1:9",
  });
  for (const change of [
    { referer: "http://127.0.0.1/" },
    { "http-passwd": "secret" },
    { out: "sub/b.bin", checksum: `sha-1=${SHA1}` },
    { "all-proxy": "", unknown: "x" },
  ]) {
    await call("changeOption", gid, change);
  }
  expect(await call("getOption", gid)).toEqual({
    dir: join(dir, "sub"),
    out: "b.bin",
    split: "4",
    "max-connection-per-server": "4",
    "max-download-limit": "1048576",
    header: "Cookie: a=1\n",
    referer: "http://127.0.0.1/",
    "user-agent": "Browser",
    "http-user": "ann",
    checksum: `sha-1=${SHA1}`,
  });
  await call("changeOption", gid, { header: ["X-Token: t"] });
  expect(await call("getOption", gid)).toMatchObject({
    header: "X-Token: t\n",
    "user-agent": "Browser",
  });
});

test("of the global options, the two limits take effect, and unknown ones do not", async () => {
  const { call, engine, home } = await startSluice();
  const before = engine.settings();
  await call("changeGlobalOption", {
    "max-concurrent-downloads": "2",
    "max-overall-download-limit": "500K",
    dir: home,
    log: join(home, "log"),
    "on-download-complete": "/bin/false",
  });
  expect(engine.settings()).toEqual({ ...before, parallel: 2, speedLimit: 512_000 });
});

test("a global dir holds for later downloads, and one outside the download folder is refused", async () => {
  const { url } = await startOrigin({ "a.bin": FILE });
  const { call, reaches, dir } = await startSluice();
  await call("changeGlobalOption", { dir: "films", "max-download-limit": "9M" });
  await expect(call("changeGlobalOption", { dir: join(dir, "..") })).rejects.toThrow(/outside/);
  const expected = { dir: join(dir, "films"), "max-download-limit": String(9 * 2 ** 20) };
  expect(await call("getGlobalOption")).toMatchObject(expected);
  const gid = await call("addUri", [`${url}/a.bin`], { dir: "" });
  await reaches(gid, "complete");
  expect(await call("getOption", gid)).toMatchObject(expected);
  expect(await fs.readdir(expected.dir)).toEqual(["a.bin"]);
});

test("changeUri gives a dead link a new one", async () => {
  const { url } = await startOrigin({ "a.bin": FILE });
  const { call, reaches } = await startSluice();
  const gid = await call("addUri", [`${url}/dead`]);
  await reaches(gid, "error");
  await expect(call("changeUri", gid, 1, [`${url}/dead`], [])).rejects.toThrow(/at least one link/);
  expect(await call("changeUri", gid, 1, [`${url}/dead`], [`${url}/a.bin`])).toEqual([1, 1]);
  await reaches(gid, "complete");
});

test("addMetalink takes the extra list that AriaNg sends", async () => {
  const { call, engine, dir } = await startSluice();
  const metalink = metalinkOf([
    ["one.bin", UNUSED],
    ["docs/two.bin", UNUSED],
  ]);
  const gids = await call("addMetalink", metalink, [], { pause: "true", dir: "set" });
  expect(gids.map((gid) => engine.get(gid))).toMatchObject([
    { dir: join(dir, "set"), name: "one.bin", state: { kind: "paused" } },
    { dir: join(dir, "set/docs"), name: "two.bin" },
  ]);
});

test("torrents and magnet links are named as unsupported", async () => {
  const { call } = await startSluice();
  await expect(call("addTorrent", btoa("d4:infodee"))).rejects.toThrow(/unsupported/);
  await expect(call("addUri", ["magnet:?xt=urn:btih:0"])).rejects.toThrow(/magnet.*unsupported/);
});

test("dir and out cannot leave the folders that the user chose", async () => {
  needsPosix("symbolic links");
  const { call, engine, dir, home } = await startSluice();
  const outside = join(home, "outside");
  await fs.mkdir(outside);
  await fs.symlink(outside, join(dir, "link"));
  const gid = await call("addUri", [UNUSED], { pause: "true" });
  for (const options of [
    { dir: outside },
    { dir: `${dir}-sibling` },
    { dir: `${dir}/../outside` },
    { dir: ".." },
    { dir: "link/deeper" },
    { out: "../a.bin" },
    { out: "..\\a.bin" },
    { out: join(outside, "a.bin") },
    { out: "link/a.bin" },
  ]) {
    const refusal = /download folder/;
    await expect(call("addUri", [UNUSED], { ...options, pause: "true" })).rejects.toThrow(refusal);
    await expect(call("changeOption", gid, options)).rejects.toThrow(refusal);
  }
  for (const name of ["link/a.bin", "../a.bin"]) {
    const adding = call("addMetalink", metalinkOf([[name, UNUSED]]), { pause: "true" });
    await expect(adding).rejects.toThrow(/folder/);
  }
  expect(engine.list()).toMatchObject([{ dir }]);
  expect(await fs.readdir(outside)).toEqual([]);

  const categories = [{ name: "Video", extensions: ["mp4"], folder: outside }];
  await engine.updateSettings({ useCategoryFolders: true, categories });
  const allowed = await call("addUri", [UNUSED], { dir: outside, pause: "true" });
  expect(engine.get(allowed).dir).toBe(outside);
});

test("no call overwrites or deletes a file", async () => {
  const { url } = await startOrigin({ "a.bin": FILE });
  const { call, reaches, dir } = await startSluice();
  await fs.writeFile(join(dir, "mine.txt"), "mine");
  const options = { out: "mine.txt", "allow-overwrite": "true", "auto-file-renaming": "false" };
  await reaches(await call("addUri", [`${url}/a.bin`], options), "complete");
  await call("purgeDownloadResult");
  expect(await fs.readFile(join(dir, "mine.txt"), "utf8")).toBe("mine");
  expect((await fs.readdir(dir)).toSorted()).toEqual(["mine (1).txt", "mine.txt"]);
});

test("the server's date is kept, and a file that is there is passed over, as the options say", async () => {
  const { url, root } = await startOrigin({ "a.bin": FILE });
  await fs.utimes(join(root, "a.bin"), 1e9, 1e9);
  const { call, reaches, dir } = await startSluice();
  const gid = await call("addUri", [`${url}/a.bin`], { "remote-time": "true", "no-netrc": true });
  await reaches(gid, "complete");
  expect(await call("getOption", gid)).toMatchObject({ "remote-time": "true", "no-netrc": "true" });
  expect((await fs.stat(join(dir, "a.bin"))).mtimeMs).toBe(1e12);
  await call("changeGlobalOption", { "conditional-get": "true" });
  await reaches(await call("addUri", [`${url}/a.bin`]), "complete");
  expect(await fs.readdir(dir)).toEqual(["a.bin"]);
});

test("a fresh link keeps its gid, and the download that it went on from reads as removed", async () => {
  const file = new Seeded("expiring", 4_000_000);
  const origin = await serving((exchange) =>
    exchange.number > 1 && exchange.path.endsWith("old")
      ? exchange.reply(410)
      : exchange.send(file, exchange.number > 1 ? {} : { cutAt: 3_000_000 }),
  );
  const { call, reaches, dir } = await startSluice();
  const old = await call("addUri", [`${origin.url}/a.bin?old`], { split: "1" });
  await reaches(old, "error");
  await reaches(await call("addUri", [`${origin.url}/a.bin?new`]), "complete");
  await reaches(old, "removed");
  expect(await fs.readdir(dir)).toEqual(["a.bin"]);
});

test("a manifest becomes its video only where out names a media file", async () => {
  const clip = await makeClip(join(await tempDir(), "clip.mp4"));
  const { url, root } = await startOrigin();
  await cutHls(clip, root);
  const { call, reaches, dir } = await startSluice();
  for (const options of [{}, { out: "a.mp4" }])
    await reaches(await call("addUri", [`${url}/index.m3u8`], options), "complete");
  expect(await fs.readFile(join(dir, "index.m3u8"), "utf8")).toMatch(/^#EXTM3U/);
  await assertSameFrames(join(dir, "a.mp4"), clip);
});
