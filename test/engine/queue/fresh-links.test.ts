import { copyFileSync } from "node:fs";
import { join } from "node:path";
import type { AddRequest } from "../../../shared/request";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving, sha256, until } from "../../support/engine";
import { type Behaviour, type Faults, Seeded } from "../../support/origin";

const FILE = new Seeded("stalled", 8 * MiB);
const OTHER = new Seeded("another", FILE.size);
const HELD = 6 * MiB;
const SLOW = { rate: 8 * MiB };
const checksum = { algorithm: "sha256", hex: FILE.digest() } as const;

/** A download whose link has expired with most of its file there, and a site that then answers as `fresh` says. */
async function expired(fresh: Behaviour, request: Partial<AddRequest> = {}) {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.number > 1 ? exchange.reply(410) : exchange.send(FILE, { cutAt: HELD }),
  );
  const old = await rig.add(`${origin.url}/old/a.bin`, { connections: 1, ...request });
  expect(await rig.problem(old)).toMatchObject({ code: "link-expired" });
  origin.log.length = 0;
  origin.behaviour = (exchange) =>
    exchange.path.startsWith("/old") ? exchange.reply(410) : fresh(exchange);
  return { rig, old, origin, elsewhere: await serving(fresh) };
}

const sending =
  (file: Seeded, faults: Faults = {}): Behaviour =>
  (exchange) =>
    exchange.send(file, { ...SLOW, ...faults });

/** The first reply gets no further than its start, so that what is sent does not hang on timing. */
const resumable: Behaviour = (exchange) =>
  exchange.send(FILE, exchange.headers.range === "bytes=0-" ? { stallAt: 64 * KiB } : {});

test.each<[string, isElsewhere: boolean, old: Partial<AddRequest>, fresh: Partial<AddRequest>]>([
  ["the same site with the same validators", false, {}, {}],
  ["the old download's checksum", true, { checksum }, {}],
  ["the new one's", true, {}, { checksum }],
  ["its user's word", true, {}, { takeOver: "always" }],
])("a fresh link takes over, by %s", async (_title, isElsewhere, before, request) => {
  const { rig, old, origin, elsewhere } = await expired(resumable, { name: "mine.bin", ...before });
  const site = isElsewhere ? elsewhere : origin;
  await rig.restart();
  const id = await rig.add(`${site.url}/new/a.bin?sig=2`, request);
  await rig.delivers(id, FILE);
  expect(site.sent).toBeLessThan(HELD);
  expect(rig.files()).toEqual(["mine.bin"]);
  await rig.restart();
  expect(rig.engine.list().map((download) => download.id)).toEqual([id]);
  expect(rig.engine.get(old)).toBeUndefined();
});

test("it does so from a server that allows one connection", async () => {
  const { rig, origin } = await expired((exchange) =>
    exchange.concurrent > 1 ? exchange.reply(503) : resumable(exchange),
  );
  await rig.delivers(await rig.add(`${origin.url}/new/a.bin`), FILE);
  expect(rig.engine.list()).toHaveLength(1);
  expect(origin.sent).toBeLessThan(HELD);
});

test.each([
  ["always", 1],
  ["never", 2],
] as const)("where it is not sure it asks, and %s leaves %i rows", async (takeOver, rows) => {
  const { rig, elsewhere } = await expired(sending(FILE));
  const id = await rig.add(`${elsewhere.url}/a.bin`, { takeOver: "ask" });
  expect(await rig.problem(id)).toMatchObject({
    code: "already-begun",
    message: expect.stringContaining("a.bin"),
  });
  await rig.engine.edit(id, { takeOver });
  await rig.delivers(id, FILE);
  expect(rig.engine.list()).toHaveLength(rows);
});

test.each<[string, path: string, file: Seeded, fresh: Behaviour, request?: Partial<AddRequest>]>([
  [
    "another file with the same size and validators",
    "/a.bin",
    OTHER,
    sending(OTHER),
    { takeOver: "always" },
  ],
  ["a next volume that samples cannot tell apart", "/b.bin", FILE, sending(FILE)],
  [
    "a version that has moved on",
    "/a.bin",
    FILE,
    sending(FILE, { etag: '"two"', modified: null }),
    { takeOver: "always" },
  ],
  ["one that is silent when it is spent", "/a.bin", FILE, (x) => x.number > 1 || x.send(FILE)],
  ["a link that works once", "/a.bin", FILE, (x) => (x.number > 1 ? x.reply(403) : x.send(FILE))],
])(
  "%s arrives, and leaves the stalled download as it was",
  async (_title, path, file, fresh, request) => {
    const { rig, old, origin } = await expired(fresh);
    const before = rig.get(old);
    await rig.delivers(await rig.add(origin.url + path, request), file);
    expect(rig.get(old)).toEqual(before);
    expect(rig.files()).toHaveLength(2);
  },
);

test("an old checksum does not outweigh a site that says that its file is another", async () => {
  const { rig, origin } = await expired(sending(FILE, { etag: '"two"', modified: null }), {
    checksum,
  });
  const id = await rig.add(`${origin.url}/v2/a.bin`, { takeOver: "ask" });
  expect(await rig.problem(id)).toMatchObject({ code: "already-begun" });
});

test("bytes that fail the new link's own checksum are fetched again", async () => {
  const twin = FILE.slice().fill(1, MiB + 9, MiB + 99);
  const { rig, elsewhere } = await expired((exchange) => exchange.send(twin));
  const own = { algorithm: "sha256", hex: sha256(twin) } as const;
  await rig.delivers(await rig.add(`${elsewhere.url}/a.bin`, { checksum: own }), twin);
});

test("a crash while a new link is being checked leaves the old one", async () => {
  const { rig, old, elsewhere } = await expired(() => {}, { headers: [["Cookie", "s=1"]] });
  const { download, headers } = rig.engine.details(old);
  rig.engine.relink(old, { url: elsewhere.url }).catch(() => {});
  await until(() => elsewhere.open > 0);
  await rig.engine.move([old], null);
  const storeFile = join(rig.root, "crashed.db");
  for (const ending of ["", "-wal"]) copyFileSync(rig.storeFile + ending, storeFile + ending);
  await rig.engine.close();
  await rig.open({ storeFile });
  expect(rig.engine.details(old)).toMatchObject({
    download: { url: download.url, state: download.state },
    headers,
  });
});

test("a new link is checked at once, also for a download that starts later", async () => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => exchange.reply(404));
  const startAt = Date.now() + 3_600_000;
  const id = await rig.add(`${origin.url}/a`, { startAt });
  await expect(rig.engine.relink(id, { url: `${origin.url}/b` })).rejects.toThrow(/not found/);
  expect(rig.get(id)).toMatchObject({ startAt, state: { kind: "queued" } });
});

test("a paused download is not taken over", async () => {
  const rig = await Rig.start();
  const origin = await serving(sending(FILE));
  const paused = await rig.add(`${origin.url}/a.bin`, { connections: 1 });
  await rig.holds(paused, MiB);
  await rig.engine.pause([paused]);
  await rig.delivers(await rig.add(`${origin.url}/a.bin`), FILE);
  expect(rig.get(paused).state.kind).toBe("paused");
});

test("one that is waiting for its server is", async () => {
  const rig = await Rig.start();
  const origin = await serving((x) =>
    x.path === "/a.bin?2" || x.number === 1
      ? x.send(FILE, { cutAt: x.number === 1 ? HELD : -1 })
      : x.reply(500),
  );
  const waiting = await rig.add(`${origin.url}/a.bin?1`, { connections: 1 });
  await rig.reaches(waiting, "waiting");
  await rig.delivers(await rig.add(`${origin.url}/a.bin?2`), FILE);
  expect(rig.engine.list()).toHaveLength(1);
  expect(rig.files()).toEqual(["a.bin"]);
});

test.each<[string, Behaviour, RegExp]>([
  ["another size", sending(new Seeded("short", 5 * MiB)), /different file/],
  ["other bytes", sending(OTHER), /different file/],
  ["other bytes without ranges", sending(OTHER, { ignoreRange: true }), /different file/],
  ["a page", (exchange) => exchange.page("Hello"), /web page/],
  ["nothing", (exchange) => exchange.reply(404), /not found/],
])("a new link with %s is refused, and changes nothing", async (_title, wrong, says) => {
  const { rig, old, origin, elsewhere } = await expired(wrong, { headers: [["Cookie", "s=1"]] });
  const before = rig.engine.details(old);
  await expect(rig.engine.relink(old, { url: `${elsewhere.url}/a.bin` })).rejects.toThrow(says);
  expect(rig.engine.details(old)).toEqual(before);
  await rig.restart();
  expect(rig.engine.details(old)).toEqual(before);
  origin.behaviour = sending(FILE);
  await rig.engine.resume([old]);
  await rig.delivers(old, FILE);
  expect(origin.sent).toBeLessThan(FILE.size - HELD + 512 * KiB);
});

test("checking a new link does not spend one that works once, nor wait for a slot", async () => {
  const { rig, old, elsewhere } = await expired((x) =>
    x.number > 1 ? x.reply(403) : x.send(FILE),
  );
  await rig.engine.updateSettings({ parallel: 1 });
  const slow = await serving((exchange) => exchange.send(OTHER, { stallAt: KiB }));
  await rig.add(slow.url);
  await until(() => slow.open > 0);
  await rig.engine.relink(old, { url: `${elsewhere.url}/a.bin` });
  await rig.delivers(old, FILE);
});
