import { mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApache } from "../../support/apache";
import { Rig, scratch, serving, sha256, until } from "../../support/engine";
import { needsPosix } from "../../support/needs";
import { AWKWARD_TREE, LONG_AGO, filesAt, plant, treeAt } from "../../support/tree";
import { index, named, settled, site, walk } from "./rig";

test.each(["html", "json"])("a tree arrives identical from nginx's %s index", async (format) => {
  const { pub, url, rig } = await site(AWKWARD_TREE, `autoindex_format ${format};`);
  const { group, state, notice } = await walk(rig, url.slice(0, -1));
  expect({ state, notice }).toMatchObject({ state: { kind: "done" }, notice: null });
  expect(treeAt(join(rig.dir, "pub"))).toEqual(treeAt(pub));
  expect(statSync(join(rig.dir, "pub/plain.txt")).mtime).toEqual(LONG_AGO);
  expect(new Set(rig.engine.list().map((download) => download.group))).toEqual(new Set([group]));
});

test.each(["", "FancyIndexing", "FancyIndexing HTMLTable"])(
  "and from Apache's index with the options '%s'",
  async (options) => {
    const { root, url } = await startApache(
      () => `Options Indexes\nIndexOptions Charset=UTF-8 ${options}`,
    );
    plant(join(root, "pub"), AWKWARD_TREE);
    const rig = await Rig.start();
    expect((await walk(rig, `${url}/pub/?C=M;O=D`)).state).toEqual({
      kind: "done",
      at: expect.any(Number),
    });
    expect(treeAt(join(rig.dir, "pub"))).toEqual(treeAt(join(root, "pub")));
  },
);

test("an index asks, shows its tree, and fetches what is ticked", async () => {
  const { url, rig } = await site({ a: "1", "b/c": "22", "b/d": "333", "e/f": "4" });
  const id = await rig.add(url, { onPage: "ask" });
  expect(await rig.problem(id)).toMatchObject({ kind: "needs-you", code: "folder" });
  const sizes = new Map();
  for await (const { entries } of rig.engine.listFolder(id, new AbortController().signal))
    for (const { path, size } of entries) sizes.set(path, size);
  expect(Object.fromEntries(sizes)).toEqual({
    a: 1,
    b: null,
    "b/c": 2,
    "b/d": 3,
    e: null,
    "e/f": 1,
  });
  await rig.engine.edit(id, {
    folder: {
      ticks: [
        ["b/d", false],
        ["e", false],
      ],
    },
  });
  await settled(rig);
  expect(filesAt(rig.dir)).toEqual(["pub/a", "pub/b/c"]);
  await rig.engine.edit(id, { folder: {} });
  await settled(rig);
  expect(filesAt(rig.dir)).toEqual(["pub/a", "pub/b/c", "pub/b/d", "pub/e/f"]);
});

test("a link to a file is that file, and a file in the folder's place is left alone", async () => {
  const { url, rig } = await site({ "a.txt": "a" });
  writeFileSync(join(rig.dir, "pub"), "mine");
  await walk(rig, `${url}a.txt`);
  await walk(rig, url);
  expect(filesAt(rig.dir)).toEqual(["a.txt", "pub", "pub (1)/a.txt"]);
});

test("ends on loops, and not on folders that only look alike", async () => {
  needsPosix("symbolic links");
  const { pub, url, rig } = await site({
    a: "1",
    "s/b": "2",
    "lib/i": "3",
    "lib/lib/i": "4",
    "lib/lib/lib/j": "5",
  });
  symlinkSync(".", join(pub, "self"));
  symlinkSync("..", join(pub, "s/up"));
  const { state, notice } = await walk(rig, url);
  expect(state.kind).toBe("done");
  expect(notice).toContain("s/up was left out: it leads back");
  expect(filesAt(join(rig.dir, "pub"))).toEqual([
    "a",
    "lib/i",
    "lib/lib/i",
    "lib/lib/lib/j",
    "s/b",
  ]);
});

test("a tree without end is refused at the stated depth", async () => {
  const origin = await serving((exchange) => exchange.page(index(`d${exchange.path.length}/`)));
  const rig = await Rig.start();
  expect((await walk(rig, `${origin.url}/pub/`)).state).toMatchObject({
    problem: { code: "too-many-files", message: expect.stringContaining("64 levels") },
  });
});

test("a folder that redirects out of the tree is left out, and headers stay with their origin", async () => {
  const seen: unknown[] = [];
  const mirror = await serving((exchange) => {
    seen.push(exchange.request.headers["x-token"]);
    if (exchange.path === "/pub/away/") return exchange.reply(302, { location: "/other/" });
    if (exchange.path === "/pub/") return exchange.page(index("a", "away/"));
    return exchange.path.endsWith("/")
      ? exchange.page(index("secret"))
      : exchange.reply(200, {}, "a");
  });
  const front = await serving((exchange) =>
    exchange.reply(302, { location: `${mirror.url}/pub/` }),
  );
  const rig = await Rig.start();
  const { notice } = await walk(rig, `${front.url}/data/`, { headers: [["X-Token", "1"]] });
  expect(notice).toContain("away was left out: it leads out");
  expect(filesAt(rig.dir)).toEqual(["data/a"]);
  expect(new Set(seen)).toEqual(new Set([undefined]));
});

test("writes nothing through a symbolic link on the disk", async () => {
  needsPosix("symbolic links");
  const { url, rig } = await site({ a: "1", "out/b": "2" });
  const elsewhere = scratch();
  mkdirSync(join(rig.dir, "pub"));
  symlinkSync(elsewhere, join(rig.dir, "pub/out"));
  expect((await walk(rig, url)).state).toMatchObject({
    problem: { message: expect.stringContaining("symbolic link") },
  });
  expect(filesAt(elsewhere)).toEqual([]);
});

test("a folder that cannot be listed is named, holds up no other, and is tried again", async () => {
  const { pub, url, rig } = await site(
    { "a/x": "1", "locked/y": "2", "z/z": "3", closed: "" },
    "location /pub/locked/ { if (-f $document_root/pub/closed) { return 403; } }",
  );
  const { id, state } = await walk(rig, url);
  expect(state).toMatchObject({
    problem: { code: "folders-unlisted", message: expect.stringMatching(/locked.*403/) },
  });
  expect(filesAt(join(rig.dir, "pub"))).toEqual(["a/x", "closed", "z/z"]);
  rmSync(join(pub, "closed"));
  await rig.restart();
  await rig.engine.resume([id]);
  await settled(rig);
  expect(rig.get(id).state.kind).toBe("done");
  expect(filesAt(join(rig.dir, "pub"))).toEqual(["a/x", "closed", "locked/y", "z/z"]);
});

test("a folder's own page is saved, and said to be in the way", async () => {
  const { url, rig } = await site({
    "doc/index.html": '<html><a href="a.css">style</a><a href="/x">home</a>',
    "doc/a.css": "1",
    "doc/hidden": "2",
  });
  expect((await walk(rig, url)).notice).toContain("doc has a page in place of a listing");
  expect(filesAt(rig.dir)).toEqual(["pub/doc/a.css", "pub/doc/index.html"]);
});

test("a sign-in page in a file's place is not saved", async () => {
  const origin = await serving((exchange) =>
    exchange.page(
      exchange.path === "/pub/" ? index("a.iso", "README") : "<html><input type=password>",
    ),
  );
  const rig = await Rig.start();
  await walk(rig, `${origin.url}/pub/`);
  expect(filesAt(rig.dir)).toEqual([]);
});

test("downloads begin while the walk goes on, which a restart takes up where it was", async () => {
  const asked: string[] = [];
  let isOpen = false;
  const origin = await serving(async (exchange) => {
    const { path } = exchange;
    asked.push(path);
    if (path === "/pub/") return exchange.page(index("a", "SHA256SUMS", "slow/"));
    if (path === "/pub/SHA256SUMS")
      return exchange.reply(200, {}, `${sha256(Buffer.from("/pub/slow/b"))}  slow/b\n`);
    if (path !== "/pub/slow/") return exchange.reply(200, {}, path);
    await until(() => isOpen);
    return exchange.page(index("b"));
  });
  const rig = await Rig.start({ overrides: { parallel: 1 } });
  const id = await rig.add(`${origin.url}/pub/`, { folder: {} });
  await until(() => rig.engine.list().filter(({ state }) => state.kind === "done").length === 2);
  expect(rig.get(id).state.kind).toBe("active");
  await rig.restart(() => (isOpen = true));
  await settled(rig);
  expect(filesAt(rig.dir)).toEqual(["pub/SHA256SUMS", "pub/a", "pub/slow/b"]);
  expect(asked.filter((path) => path === "/pub/")).toHaveLength(1);
  expect(rig.engine.details(named(rig, "b").id).verified).toBe(true);
});

test("checksums in the tree are applied, also when they are not downloaded", async () => {
  const sum = (text: string) => sha256(Buffer.from(text));
  const { url, rig } = await site({
    "good.iso": "good",
    "bad.iso": "bad",
    "sub/deep.iso": "deep",
    "sub/side.iso": "side",
    "sub/side.iso.sha256": `${sum("other")}  /build/side.iso\n`,
    "sub/MD5SUMS": "Nothing here",
    SHA256SUMS: Buffer.from(
      `\ufeff${sum("good")}  good.iso\r\n${sum("?")}  bad.iso\r\n${sum("deep")} *sub/deep.iso\r\n`,
      "utf16le",
    ),
  });
  const { notice } = await walk(rig, url, { folder: { include: ["*.iso"] } });
  expect(notice).toBe("sub/MD5SUMS holds no checksum that Sluice can read.");
  for (const name of ["good.iso", "deep.iso"])
    expect(rig.engine.details(named(rig, name).id).verified).toBe(true);
  for (const name of ["bad.iso", "side.iso"])
    expect(named(rig, name).state).toMatchObject({ problem: { code: "checksum-mismatch" } });
});

test("a check for new files fetches only what is new or changed, and overwrites nothing", async () => {
  const { pub, nginx, url, rig } = await site({
    same: "1",
    "d/grown": "2",
    "d/edited": "3",
    taken: "4",
  });
  const { id, group } = await walk(rig, url);
  plant(pub, { "d/grown": "22", "d/edited": "x", "e/new": "5" }, new Date(+LONG_AGO + 1000));
  rmSync(join(rig.dir, "pub/taken"));
  await rig.restart();
  const before = nginx.requests().length;
  await rig.engine.checkForNew([group!.id]);
  await settled(rig);
  const fetched = nginx
    .requests()
    .slice(before)
    .filter(({ method, path }) => method === "GET" && !path.endsWith("/"));
  expect(fetched.map(({ path }) => path).toSorted()).toEqual([
    "/pub/d/edited",
    "/pub/d/grown",
    "/pub/e/new",
  ]);
  expect(rig.get(id).walk).toMatchObject({ freshFiles: 3 });
  const text = (path: string) => readFileSync(join(rig.dir, "pub", path), "utf8");
  expect(["d/edited", "d/edited (1)", "d/grown", "d/grown (1)"].map(text)).toEqual([
    "3",
    "x",
    "2",
    "22",
  ]);
  await rig.engine.checkForNew([id]);
  await settled(rig);
  expect(rig.get(id).walk).toMatchObject({ freshFiles: 0 });
});

test("a group signs in, moves and is removed as one", async () => {
  const home = scratch();
  writeFileSync(join(home, "users"), "ann:{PLAIN}secret\n");
  const { url, rig } = await site(
    { "a.bin": "1", "d/b.bin": "2" },
    `location ~ bin$ { auth_basic x; auth_basic_user_file "${home}/users"; }`,
  );
  const { group } = await walk(rig, url);
  const id = group!.id;
  expect(filesAt(rig.dir)).toEqual([]);
  await rig.engine.edit(id, { login: { username: "ann", password: "secret" } });
  await settled(rig);
  const dir = join(home, "moved");
  await rig.engine.edit(id, { dir });
  expect([filesAt(rig.dir), filesAt(dir)]).toEqual([[], ["pub/a.bin", "pub/d/b.bin"]]);
  await rig.engine.remove([id], { deleteData: true, undoable: true });
  expect(rig.engine.list()).toEqual([]);
  await rig.engine.undoRemove([id]);
  expect(rig.engine.list()).toHaveLength(3);
  await rig.engine.remove([id], { deleteData: true });
  expect([treeAt(dir), treeAt(rig.dir)]).toEqual([{}, {}]);
});
