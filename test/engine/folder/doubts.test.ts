import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Rig, serving, sha256 } from "../../support/engine";
import type { Exchange } from "../../support/origin";
import { filesAt, plant } from "../../support/tree";
import { index, named, settled, site, walk } from "./rig";

type Answer = (exchange: Exchange) => unknown;

/** `/pub/` lists `a` and the paths of `answers`. */
async function walkOf(answers: Record<string, Answer>) {
  const origin = await serving((x) => {
    const answer = answers[x.path.replace("/pub/", "")];
    if (answer) return answer(x);
    if (x.path === "/pub/") return x.page(index("a", ...Object.keys(answers)));
    return x.path.startsWith("/pub/") ? x.reply(200, {}, "a") : x.page("<html><script></script>");
  });
  const rig = await Rig.start();
  return { rig, ...(await walk(rig, `${origin.url}/pub/`)) };
}

const unframed = (x: Exchange, html: string) =>
  x.response.socket!.end(`HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n${html}`);

test.each<[string, path: string, Answer]>([
  ["a folder that is sent to a portal", "d/", (x) => x.redirect("/portal/?next=1")],
  ["a folder that says Sign in", "d/", (x) => x.page("<title>Sign in</title>")],
  ["a form in a page's place", "b.html", (x) => x.page("<html><input type=password>")],
])("%s is a problem, and is not saved", async (_what, path, answer) => {
  const { rig } = await walkOf({ [path]: answer });
  expect(rig.engine.list().filter(({ state }) => "problem" in state)).toHaveLength(1);
  expect(filesAt(rig.dir)).toEqual(["pub/a"]);
});

test.each<[notice: string, path: string, Answer]>([
  ["pages that were not read", "d/", (x) => x.page(index("b", "?page=2"))],
  ["seems to be cut short", "d/", (x) => unframed(x, `<pre>${index("b")}`)],
  [
    "has a page in place of",
    "d/",
    (x) => x.page('<html><a href="b">b</a>', { "last-modified": new Date(0).toUTCString() }),
  ],
  ["MD5SUMS could not be read", "MD5SUMS", (x) => (x.headers.range ? x.reply(200) : x.reply(500))],
  [
    "a.md5sums.txt names no file",
    "x.a.md5sums.txt",
    (x) => x.reply(200, {}, `${"0".repeat(32)}  b`),
  ],
])("the user is told: %s", async (expected, path, answer) => {
  const { rig, notice } = await walkOf({ [path]: answer });
  expect(notice).toContain(expected);
  expect(filesAt(rig.dir)).toContain("pub/a");
});

test("a listing that was cut short is read again", async () => {
  let tries = 0;
  const { rig, notice } = await walkOf({
    "d/": (x) => unframed(x, `<pre>${tries++ ? `${index("b", "c")}</pre>` : index("b")}`),
  });
  expect([notice, filesAt(rig.dir)]).toEqual([null, ["pub/a", "pub/d/b", "pub/d/c"]]);
});

test("checksums that name the builder's folders still count", async () => {
  const { rig } = await walkOf({
    SHA256SUMS: (x) => x.reply(200, {}, `${sha256(Buffer.from("?"))}  dist/a`),
  });
  expect(named(rig, "a").state).toMatchObject({ problem: { code: "checksum-mismatch" } });
});

test("a one-time link to a file is not spent on looking for a folder", async () => {
  const origin = await serving((x) => (x.number === 1 ? x.reply(200, {}, "once") : x.reply(410)));
  const rig = await Rig.start();
  expect((await walk(rig, `${origin.url}/get/1`)).state.kind).toBe("done");
});

test("a namesake of the same size and date does not pass for a file", async () => {
  const { pub, url, rig } = await site({ "p (1).txt": "1", "12_00": "2" });
  await walk(rig, url);
  plant(pub, { "p.txt": "3", "12:00": "4" });
  await walk(rig, url, { skipExisting: true });
  const texts = filesAt(rig.dir).map((path) => readFileSync(join(rig.dir, path), "utf8"));
  expect(texts.toSorted()).toEqual(["1", "2", "3", "4"]);
});

test("a file where a folder should go stops only that folder", async () => {
  const { url, rig } = await site({ "d/a": "1", "e/b": "2" });
  mkdirSync(join(rig.dir, "pub"));
  writeFileSync(join(rig.dir, "pub/d"), "mine");
  expect((await walk(rig, url)).state).toMatchObject({
    problem: { message: expect.stringContaining("in the way") },
  });
  expect(filesAt(rig.dir)).toEqual(["pub/d", "pub/e/b"]);
});

test("a narrower choice drops the files that have not begun", async () => {
  const { url, rig } = await site({ a: "1", "d/b": "2" }, "location ~ b$ { return 403; }");
  const { id } = await walk(rig, url);
  await rig.engine.edit(id, { folder: { exclude: ["d"] } });
  expect(rig.engine.list().map(({ name }) => name)).toEqual(["pub", "a"]);
  await settled(rig);
});
