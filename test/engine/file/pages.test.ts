import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving } from "../../support/engine";
import { type Exchange, Seeded } from "../../support/origin";

const FILE = new Seeded("behind a page", 2 * MiB);
const LFS = "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n";
const meta = (content: string) => `<meta http-equiv="Refresh" content="${content}">`;
const confirm =
  '<form action="/get?old=1"><input type=hidden name=id value="a b"><input type=hidden name=confirm value=t><input type=submit></form>';

type Answer = (exchange: Exchange) => unknown;
const showing =
  (html: string, headers = {}): Answer =>
  (exchange) =>
    exchange.page(html, headers);

test.each<[string, link: string, file: string, page: Answer]>([
  ["a Refresh header", "/get.php", "/a.zip", showing("Wait", { refresh: "5; URL='/a.zip'" })],
  ["one on plain text", "/get", "/a.zip", (x) => x.reply(200, { refresh: "0;url=a.zip" }, "Wait")],
  ["a meta tag", "/dl/thanks.html", "/dl/a.zip?x=1&y=2", showing(meta("3; url=a.zip?x=1&amp;y=2"))],
  ["one from a version's page", "/tool-2.x", "/a.zip", showing(meta("0;/a.zip"))],
  ["one under a base", "/x", "/b/a.zip", showing(`<base href="/b/">${meta("0,a.zip")}`)],
  [
    "a packed page",
    "/x",
    "/a.zip",
    (x) =>
      x.reply(
        200,
        { "content-type": "text/html", "content-encoding": "gzip" },
        gzipSync(`<html>${meta("0;url=/a.zip")}`),
      ),
  ],
  [
    "a confirm form",
    "/uc",
    "/get?id=a+b&confirm=t",
    showing(`<form><input name=q></form>${confirm}`),
  ],
  [
    "a download button",
    "/s/1",
    "/dl?t=1",
    showing("<form action=/dl><button name=t value=1>Download</button></form>"),
  ],
  [
    "a confirm link",
    "/uc",
    "/uc?export=download&confirm=x",
    showing('<a href="/uc?export=download&amp;confirm=x">Go</a>'),
  ],
  ["Dropbox", "/s/k/a.zip?rlkey=1&dl=0", "/s/k/a.zip?rlkey=1&dl=1", showing("Preview")],
  ["GitHub", "/o/r/blob/main/blob/a.zip", "/o/r/raw/main/blob/a.zip", showing("Preview")],
  ["GitLab", "/g/s/p/-/blob/v1/a.zip", "/g/s/p/-/raw/v1/a.zip", showing("Preview")],
  [
    "Hugging Face",
    "/datasets/o/r/blob/main/a.gguf",
    "/datasets/o/r/resolve/main/a.gguf",
    showing("Preview"),
  ],
  [
    "Drive, then its form",
    "/file/d/1a-B/view?usp=sharing",
    "/get?id=a+b&confirm=t",
    (x) => x.page(x.path === "/uc?export=download&id=1a-B" ? confirm : "Viewer"),
  ],
])("the way on is taken: %s", async (_title, link, file, page) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.path === file ? exchange.send(FILE) : page(exchange),
  );
  await rig.delivers(await rig.add(origin.url + link, { onPage: "ask" }), FILE);
});

test("a countdown that is enforced is waited out, and the page is the referer", async () => {
  const rig = await Rig.start();
  let shownAt = Infinity;
  const origin = await serving((exchange) => {
    if (exchange.path === "/wait")
      return exchange.page(meta("1; url=/a.zip"), void (shownAt = Date.now()));
    const isAllowed =
      Date.now() - shownAt > 900 && exchange.headers.referer === `${origin.url}/wait`;
    return isAllowed ? exchange.send(FILE) : exchange.reply(403);
  });
  expect(await rig.delivers(await rig.add(`${origin.url}/wait`), FILE)).toMatchObject({
    name: "a.zip",
  });
});

test("a target that has expired is found again through its page, which answers ranges itself", async () => {
  const rig = await Rig.start();
  let token = 1;
  const origin = await serving((exchange) => {
    if (exchange.path === "/share")
      return exchange.send(Buffer.from(`<html>${meta(`0; url=/a.zip?${token}`)}`), {
        type: "text/html",
        etag: '"page"',
      });
    return exchange.path.endsWith(`?${token}`)
      ? exchange.send(FILE, { stallAt: token === 1 ? MiB : Infinity })
      : exchange.reply(403);
  });
  const id = await rig.add(`${origin.url}/share`, { connections: 1 });
  await rig.holds(id, MiB);
  await rig.restart(() => token++);
  await rig.delivers(id, FILE);
  expect(origin.sent).toBeLessThan(FILE.size + 256 * KiB);
});

const toSignIn =
  (path: string, html: string): Answer =>
  (x) =>
    x.path === path ? x.page(html) : x.redirect(path);

test.each<[string, link: string, answer: Answer, code: string, says: RegExp]>([
  ["a bare volume's", "/data.001", showing("Hello"), "web-page", /web page/],
  [
    "an offer of the site's app",
    "/a.gguf",
    (x) =>
      x.path === "/app.exe"
        ? x.send(FILE)
        : x.page("<form action=/app.exe><button>Download our app"),
    "web-page",
    /web page/,
  ],
  [
    "a gated file",
    "/o/r/blob/v/a.bin",
    (x) => (x.path.includes("/resolve/") ? x.reply(401) : x.page("Preview")),
    "sign-in",
    /sign in/,
  ],
  [
    "a sign-in by e-mail",
    "/report",
    toSignIn("/start", "<title>Sign in · Site</title>"),
    "web-page",
    /sign-in/,
  ],
  ["a volume's name", "/data.7z.001", showing("Hello"), "web-page", /web page/],
  [
    "a name that a redirect gives",
    "/5",
    (x) => (x.path === "/5" ? x.redirect("/a.iso") : x.page("Gone")),
    "web-page",
    /web page/,
  ],
  ["a name in the query", "/get.php?file=a.zip", showing("Gone"), "web-page", /web page/],
  [
    "an attachment's name",
    "/5",
    showing("Error", { "content-disposition": "attachment; filename=a.zip" }),
    "web-page",
    /web page/,
  ],
  [
    "a pointer behind a rewrite",
    "/o/r/blob/v/a.bin",
    (x) => (x.path.includes("/raw/") ? x.reply(200, {}, LFS) : x.page("Preview")),
    "web-page",
    /web page/,
  ],
  [
    "pages without end",
    "/a.zip",
    (x) => x.page(meta(`0; url=/${x.number}`)),
    "web-page",
    /web page/,
  ],
  [
    "a sign-in form",
    "/report",
    toSignIn("/account", "<input type=password>"),
    "web-page",
    /sign-in/,
  ],
  [
    "a sign-in page built by script",
    "/report",
    toSignIn("/users/sign_in", "<div id=app>"),
    "web-page",
    /sign-in/,
  ],
  [
    "a Refresh to a sign-in form",
    "/report",
    (x) => x.page(x.path === "/in" ? "<input type=password>" : meta("0;/in")),
    "web-page",
    /sign-in/,
  ],
  [
    "a way on that is dead",
    "/x",
    (x) => (x.path === "/x" ? x.page(confirm) : x.reply(404)),
    "not-found",
    /not found/,
  ],
  [
    "a challenge in a header",
    "/a.zip",
    (x) => x.reply(429, { "cf-mitigated": "challenge", "retry-after": "60" }),
    "link-refused",
    /bot challenge/,
  ],
  [
    "a challenge that says busy",
    "/a.zip",
    (x) => x.page("<title>Just a moment...</title>", {}, 503),
    "link-refused",
    /bot challenge/,
  ],
  [
    "a challenge that says fine",
    "/a",
    showing('<script id="anubis_challenge"></script>'),
    "link-refused",
    /bot challenge/,
  ],
])("nothing is saved for %s", async (_title, link, answer, code, says) => {
  const rig = await Rig.start();
  const origin = await serving(answer);
  expect(await rig.problem(await rig.add(origin.url + link))).toMatchObject({
    kind: "needs-you",
    code,
    message: expect.stringMatching(says),
  });
  expect(rig.files()).toEqual([]);
  expect(origin.log.length).toBeLessThan(30);
});

test.each([
  ["a search box", "/news", undefined, "<form action=/a.zip><input name=q></form>", "news.html"],
  [
    "a form that posts",
    "/get.php",
    undefined,
    "<form method=post action=/a.zip><input type=hidden name=confirm></form>",
    "get.html",
  ],
  [
    "a form that deletes",
    "/x",
    undefined,
    "<form action=/a.zip><input type=hidden name=confirm><button>Delete</button></form>",
    "x.html",
  ],
  ["a Refresh to another page", "/v1.2", undefined, meta("0; url=/other"), "v1.2.html"],
  ["a Refresh that ends a session", "/x", undefined, meta("1800; url=/a.zip"), "x.html"],
  ["a Refresh that reloads it", "/status", undefined, meta("30"), "status.html"],
  [
    "words of a challenge",
    "/faq",
    undefined,
    "<title>Checking your browser version</title>Incapsula incident ID",
    "faq.html",
  ],
  ["a box to sign in", "/forum", undefined, "<input type=password>", "forum.html"],
  ["a name that says so", "/x", "x.htm", meta("0; url=/a.zip"), "x.htm"],
])("a page with %s is saved", async (_title, link, name, html, saved) => {
  const rig = await Rig.start();
  const origin = await serving((x) =>
    x.path.startsWith("/a.zip") ? x.send(FILE) : x.page(x.path === link ? html : "Other"),
  );
  const { notice } = await rig.delivers(
    await rig.add(origin.url + link, { name }),
    Buffer.from(`<!doctype html>${html}`),
  );
  expect(rig.files()).toEqual([saved]);
  expect(notice ?? "").toMatch(name ? /^$/ : /web page/);
});

test("a page that asks can be swapped for its links, which get its cookies only at home", async () => {
  const rig = await Rig.start();
  const other = await serving((exchange) => exchange.send(FILE));
  const origin = await serving((x) =>
    x.path === "/list/?k=1"
      ? x.page(`<a href="a.zip">A</a><a href="${other.url}/b" download="b.iso">B</a>`)
      : x.send(FILE),
  );
  const id = await rig.add(`${origin.url}/list/?k=1`, {
    onPage: "ask",
    headers: [["Cookie", "s=1"]],
  });
  expect(await rig.problem(id)).toMatchObject({ code: "page-or-links" });
  const links = await rig.engine.listPage(id);
  expect(links).toEqual([
    { url: `${origin.url}/list/a.zip`, name: "a.zip" },
    { url: `${other.url}/b`, name: "b.iso" },
  ]);
  for (const added of await rig.engine.addFromPage(
    id,
    links.map(({ url }) => url),
  ))
    await rig.delivers(added.id, FILE);
  expect(rig.engine.get(id)).toBeUndefined();
  expect(origin.log.at(-1)!.headers.cookie).toBe("s=1");
  expect(other.log[0]!.headers).toMatchObject({ referer: `${origin.url}/` });
  expect(other.log[0]!.headers.cookie).toBeUndefined();
});

test.each([
  ["/list", "list.html"],
  ["/three.js", "three.js.html"],
])("its user can have %s saved as a page", async (link, name) => {
  const rig = await Rig.start();
  const id = await rig.add((await serving(showing("Hello"))).url + link, { onPage: "ask" });
  await rig.problem(id);
  await rig.engine.edit(id, { onPage: "save" });
  await rig.reaches(id, "done");
  expect(readFileSync(join(rig.dir, name), "utf8")).toContain("Hello");
});
