import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { answererFor } from "../../electron/browser/calls";
import { browserFiles } from "../../electron/browser/files";
import { frameOf, messagesIn } from "../../electron/browser/frames";
import { listenForHosts } from "../../electron/browser/server";
import { FIREFOX_ID } from "../../shared/browser-identity";
import { KiB, MiB } from "../../shared/units";
import { BIN } from "../support/cli";
import { Rig, scratch, serving, until } from "../support/engine";
import { startHost } from "../support/native-host";
import { type Exchange, Seeded } from "../support/origin";

const FILE = new Seeded("clicked", 3 * MiB);
const PAGE = "http://site.test/downloads";

function hostIn(dataDir: string, caller?: string[]) {
  const host = startHost(
    [process.execPath, BIN, "native-host"],
    { SLUICE_DATA_DIR: dataDir },
    caller,
  );
  onTestFinished(() => void host.child.kill());
  return host;
}

/** The real host, and behind it the app's side on a real engine. */
async function connected() {
  const rig = await Rig.start({ overrides: { parallel: 1 } });
  const { engine, root } = rig;
  mkdirSync(browserFiles(root).folder);
  const nothing = () => {};
  const add = (request: Parameters<typeof engine.add>[0][0]) => engine.add([request]);
  onTestFinished(
    await listenForHosts(
      root,
      answererFor({
        engine,
        add,
        pick: nothing,
        show: nothing,
        onHandOff: nothing,
        onHeard: nothing,
      }),
    ),
  );
  const host = hostIn(root);
  const capture = (urls: string | string[], offer = {}) =>
    host.call("capture", {
      links: [urls].flat().map((url) => ({ url, name: "a.bin", headers: [["Cookie", "id=1"]] })),
      page: PAGE,
      size: FILE.size,
      tag: null,
      modified: null,
      type: "application/octet-stream",
      until: Date.now() + 30_000,
      ...offer,
    });
  return { rig, host, capture };
}

const idOf = (reply: unknown) => {
  expect(reply).toHaveProperty("value");
  return (reply as { value: string }).value;
};

test("messages are read however they are cut", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.string({ unit: "grapheme" })),
      fc.integer({ min: 1, max: 40 }),
      async (texts, step) => {
        const bytes = Buffer.concat(texts.map(frameOf));
        const chunks = Array.from({ length: Math.ceil(bytes.length / step) }, (_, n) =>
          bytes.subarray(n * step, (n + 1) * step),
        );
        const read = [];
        for await (const message of messagesIn(Readable.from(chunks))) read.push(message);
        expect(read).toEqual(texts);
      },
    ),
    { seed: 1 },
  );
});

test("only our extension is served, and asking for the status starts nothing", async () => {
  const dir = scratch();
  const stranger = hostIn(dir, [`chrome-extension://${"a".repeat(32)}/`]);
  expect([await stranger.call("status"), await stranger.ended]).toEqual([undefined, 2]);
  const firefox = hostIn(dir, ["manifest.json", FIREFOX_ID]);
  expect(await firefox.call("status")).toEqual({
    serial: 1,
    problem: { code: "not-available", message: "Sluice is not running." },
  });
  expect(await firefox.call("show")).toMatchObject({
    problem: { message: expect.stringContaining("no longer where it was") },
  });
  firefox.child.stdin.end();
  expect(await firefox.ended).toBe(0);
});

test("a message is checked, and so is each end of the socket", async () => {
  const { rig, host } = await connected();
  const link = { url: "http://127.0.0.1:9/a", headers: [] };
  for (const [call, input] of [
    ["constructor", {}],
    ["download", { link: { ...link, url: "file:///etc/passwd" } }],
    ["download", { link: { ...link, headers: [["Cookie", "a\r\nb: c"]] } }],
    ["download", { link, page: "javascript:alert(1)" }],
  ] as const)
    expect(await host.call(call, input)).toMatchObject({ problem: { code: "bad-input" } });
  const id = idOf(
    await host.call("download", { link: { ...link, name: "../b", dir: "/elsewhere" } }),
  );
  expect(rig.get(id)).toMatchObject({ dir: rig.dir, name: "b" });

  const { address } = browserFiles(rig.root);
  const words = JSON.parse(readFileSync(address, "utf8"));
  const socket = connect(words.path);
  socket.write(frameOf("a guess"));
  expect(await socket.toArray()).toEqual([]);
  writeFileSync(address, JSON.stringify({ ...words, answer: "another app's" }));
  expect(await hostIn(rig.root).call("status")).toHaveProperty("problem");
});

test("a capture passes the line, goes on by where the link led, and can be undone", async () => {
  const origin = await serving((x) =>
    x.path === "/spent" ? x.reply(410) : x.path === "/slow" ? undefined : x.send(FILE),
  );
  const { rig, host, capture } = await connected();
  await rig.add(`${origin.url}/slow`);
  const id = idOf(await capture([`${origin.url}/spent`, `${origin.url}/cdn`]));
  expect(await rig.delivers(id, FILE)).toMatchObject({ name: "a.bin", page: PAGE });
  expect(origin.log.at(-1)!.headers.cookie).toBe("id=1");
  await host.call("discard", { id });
  expect([rig.files(), rig.engine.list().length]).toEqual([[], 1]);
});

test.each<[string, (exchange: Exchange) => unknown, offer?: object]>([
  ["a refusal", (x) => x.reply(403)],
  ["a busy server", (x) => x.reply(503, { "retry-after": "60" })],
  ["a page", (x) => x.page("<html>Expired")],
  [
    "no size where the browser had one",
    (x) => x.send(new Seeded("other", MiB), { chunked: true, ignoreRange: true }),
  ],
  ["another tag", (x) => x.send(FILE, { etag: '"b"' }), { tag: '"a"' }],
  ["another date", (x) => x.send(FILE), { modified: 1e12 }],
  ["another size", (x) => x.send(new Seeded("other", MiB))],
  [
    "a short message, where the size is not known",
    (x) => x.reply(200, { "content-type": "text/csv" }, "Spent"),
    { size: null, type: "text/csv" },
  ],
  [
    "a long one",
    (x) => x.reply(200, { "content-type": "text/plain" }, "Spent ".repeat(50 * KiB)),
    { size: null },
  ],
  ["silence", () => {}, { until: 0 }],
])(
  "the browser keeps its download when Sluice gets %s, and nothing is left",
  async (_what, answer, offer) => {
    const origin = await serving(answer);
    const { rig, capture } = await connected();
    const late = offer && "until" in offer && { until: Date.now() + 1500 };
    expect(await capture(`${origin.url}/a`, { ...offer, ...late })).toHaveProperty("problem");
    expect([rig.engine.list(), rig.files()]).toEqual([[], []]);
  },
);

test("a capture that has had no answer does not outlast a restart", async () => {
  const origin = await serving(() => {});
  const rig = await Rig.start();
  await rig.add(`${origin.url}/a`, { sighting: { size: 1, tag: null, modified: null } });
  await rig.restart();
  expect(rig.engine.list()).toEqual([]);
});

test("a capture ends with its host", async () => {
  const origin = await serving(() => {});
  const { rig, host, capture } = await connected();
  void capture(`${origin.url}/a`);
  await until(() => origin.log.length > 0);
  host.child.kill();
  await until(() => rig.engine.list().length === 0);
  expect(rig.files()).toEqual([]);
});

test("a click on its page renews an expired download, and another file of that size or name does not", async () => {
  const twin = new Seeded("twin", FILE.size);
  const origin = await serving((x) =>
    x.path === "/old"
      ? x.number === 1
        ? x.send(FILE, { cutAt: MiB })
        : x.reply(403)
      : x.send(x.path === "/twin" ? twin : FILE),
  );
  const { rig, host, capture } = await connected();
  const id = await rig.add(`${origin.url}/old`, { page: PAGE, name: "a.bin", connections: 1 });
  expect((await rig.ends(id)).state).toMatchObject({ problem: { code: "link-expired" } });
  await rig.delivers(idOf(await capture(`${origin.url}/twin`)), twin);
  const volume = { url: `${origin.url}/next`, name: "b.bin", headers: [] };
  await rig.delivers(idOf(await capture([], { links: [volume] })), FILE);
  const { doneBytes, state } = rig.get(id);
  expect([doneBytes > 0, state.kind]).toEqual([true, "needs-you"]);
  const before = origin.sent;
  expect(idOf(await capture(`${origin.url}/new`))).toBe(id);
  await host.call("discard", { id });
  await rig.delivers(id, FILE);
  expect(origin.sent - before).toBeLessThan(FILE.size - doneBytes / 2);
});

test("one that wanted a sign-in gives way to the click, in its folder", async () => {
  const origin = await serving((x) => (x.headers.cookie ? x.send(FILE) : x.reply(401)));
  const { rig, capture } = await connected();
  const dir = join(rig.dir, "chosen");
  await rig.ends(await rig.add(`${origin.url}/a.bin`, { page: PAGE, dir }));
  expect(await rig.delivers(idOf(await capture(`${origin.url}/a.bin`)), FILE)).toMatchObject({
    dir,
  });
  expect(rig.engine.list()).toHaveLength(1);
});
