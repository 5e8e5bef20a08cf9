import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { realDisk } from "../../../electron/engine/disk/disk";
import { EVERY_STATE } from "../../../shared/model";
import { KiB, MiB } from "../../../shared/units";
import { Rig, scratch, serving, until } from "../../support/engine";
import { type Faults, Seeded } from "../../support/origin";

const FILE = new Seeded("previewed", 12 * MiB);
const NAMED = { headers: { "content-disposition": 'attachment; filename="Report 2026.iso"' } };

/** Serves its file to the first request alone. */
const once = (file = FILE, faults: Faults = NAMED) =>
  serving((ask) => (ask.number === 1 ? ask.send(file, faults) : ask.reply(410)));

async function look(rig: Rig, url: string) {
  const id = await rig.engine.startPreview({ url });
  return { id, seen: await rig.engine.previewOf(id) };
}

test.for([FILE, new Seeded("small", 3 * KiB)])(
  "a preview of $size bytes becomes the download, with the choices made meanwhile",
  async (file) => {
    const [rig, origin] = [await Rig.start(), await once(file)];
    const heard: unknown[] = [];
    rig.engine.onDelta((delta) => heard.push(delta));
    rig.engine.onTransition((_download, from) => heard.push(from));
    const url = `${origin.url}/a/get?id=7`;
    const { id, seen } = await look(rig, url);
    expect(seen).toMatchObject({ name: "Report 2026.iso", size: file.size, resumable: true });
    expect([rig.engine.list(), rig.engine.ids(EVERY_STATE), heard, rig.files()]).toEqual([
      [],
      [],
      [],
      [],
    ]);

    const checksum = { algorithm: "sha256", hex: file.digest() } as const;
    await rig.engine.keepPreviews(
      [id],
      [
        {
          url,
          dir: "other",
          name: "mine.iso",
          checksum,
          keepFolders: true,
        },
      ],
    );
    expect(heard[0]).toBeNull();
    expect(await rig.delivers(id, file)).toMatchObject({
      name: "mine.iso",
      dir: join(rig.dir, "other", "a"),
    });
    expect(rig.engine.details(id).verified).toBe(true);
    await rig.restart();
    expect(rig.engine.list()).toHaveLength(1);
  },
);

test("a preview tells of a server that cannot resume, and of a refusal", async () => {
  const rig = await Rig.start();
  const origin = await serving((ask) =>
    ask.path === "/gone" ? ask.reply(404) : ask.send(FILE, { ignoreRange: true }),
  );
  expect((await look(rig, `${origin.url}/a.bin`)).seen.resumable).toBe(false);
  expect((await look(rig, `${origin.url}/gone`)).seen.state).toMatchObject({
    problem: { code: "not-found" },
  });
  await expect(rig.engine.startPreview({ url: origin.url, body: "a=1" })).rejects.toThrow(/form/);
  await rig.engine.discardPreview();
  await until(() => origin.open === 0);
  expect(rig.files()).toEqual([]);
});

test("a preview that is left open is read on, gets no name, and leaves nothing after a crash or Cancel", async () => {
  const rig = await Rig.start();
  const links = [(await once()).url, (await once()).url, (await once()).url];
  const [kept, cancelled, crashed] = await Promise.all(
    links.map(async (url) => (await look(rig, url)).id),
  );
  await Promise.all([kept, cancelled, crashed].map((id) => rig.holds(id!, FILE.size)));
  expect(rig.files().filter((name) => name.endsWith(".part"))).toHaveLength(3);

  await rig.engine.discardPreview(cancelled);
  await rig.engine.keepPreviews([kept!], [{ url: links[0]!, dir: "late" }]);
  await rig.delivers(kept!, FILE);
  expect(rig.files()).toEqual([expect.stringMatching(/\.part$/), "late"]);

  const copy = scratch();
  cpSync(dirname(rig.storeFile), copy, { recursive: true });
  const afterCrash = await Rig.start({ storeFile: join(copy, "queue.db") });
  await until(() => rig.files().length === 1);
  expect(afterCrash.engine.list().map(({ id }) => id)).toEqual([kept]);
});

test.for([
  { why: "paused", request: { paused: true }, state: "paused" },
  { why: "for later", request: { startAt: Date.now() + 3_600_000 }, state: "queued" },
  { why: "to a full queue", request: {}, state: "queued" },
])("added $why, a preview waits only if its link works again", async ({ request, state }) => {
  const rig = await Rig.start({ overrides: { parallel: 1 } });
  const [lasting, spent] = [await serving((ask) => ask.send(FILE)), await once()];
  const stalled = await serving((ask) => ask.send(FILE, { stallAt: MiB }));
  if (Object.keys(request).length === 0) await rig.holds(await rig.add(`${stalled.url}/busy`), 1);

  const waits = await look(rig, `${lasting.url}/a`);
  const [waiting] = await rig.engine.keepPreviews(
    [waits.id],
    [{ url: `${lasting.url}/a`, ...request }],
  );
  expect(waiting!.state.kind).toBe(state);
  await until(() => lasting.open === 0);

  const runs = await look(rig, `${spent.url}/b`);
  await rig.engine.keepPreviews([runs.id], [{ url: `${spent.url}/b`, ...request }]);
  expect((await rig.delivers(runs.id, FILE)).notice).toMatch(/did not wait/);
  await rig.engine.startNow([waits.id]);
  await rig.delivers(waits.id, FILE);
});

test("a request that asks in another way does not take the preview's bytes", async () => {
  const [rig, mine] = [await Rig.start(), new Seeded("mine", FILE.size)];
  const origin = await serving((ask) => ask.send(ask.headers.cookie ? mine : FILE));
  const { id } = await look(rig, origin.url);
  const [added] = await rig.engine.keepPreviews(
    [id],
    [
      {
        url: origin.url,
        headers: [["Cookie", "me=1"]],
      },
    ],
  );
  await rig.delivers(added!.id, mine);
  expect([rig.engine.list().length, rig.files().length, rig.engine.get(id)]).toEqual([
    1,
    1,
    undefined,
  ]);
});

test("a preview keeps its place and its group among other links", async () => {
  const [rig, spent] = [await Rig.start(), await once()];
  const other = await serving((ask) => ask.send(FILE));
  const { id } = await look(rig, spent.url);
  const links = [`${other.url}/a`, spent.url, `${other.url}/b`].map((url) => ({ url }));
  const added = await rig.engine.keepPreviews([id], links, { name: "Three" });
  for (const download of added) await rig.delivers(download.id, FILE);
  expect(rig.engine.list().map((download) => [download.id === id, download.group?.name])).toEqual([
    [false, "Three"],
    [true, "Three"],
    [false, "Three"],
  ]);
});

test("the link is asked again, not where it led; and a busy server has not spent it", async () => {
  const rig = await Rig.start();
  const signed = await serving((ask) =>
    ask.path === "/signed"
      ? ask.send(FILE)
      : ask.number === 1
        ? ask.redirect("/signed")
        : ask.reply(410),
  );
  const narrow = await serving((ask) => (ask.concurrent > 1 ? ask.reply(503) : ask.send(FILE)));
  const ids = [(await look(rig, signed.url)).id, (await look(rig, narrow.url)).id];
  await rig.engine.keepPreviews(
    ids,
    [signed, narrow].map(({ url }) => ({ url, paused: true })),
  );
  await rig.delivers(ids[0]!, FILE);
  expect(rig.get(ids[1]!).state.kind).toBe("paused");
});

test("a preview takes no slot, and one that has failed can still be added for later", async () => {
  const rig = await Rig.start({ overrides: { parallel: 1 } });
  const origin = await serving((ask) => (ask.number === 1 ? ask.reply(404) : ask.send(FILE)));
  const early = await look(rig, `${origin.url}/early`);
  await look(rig, `${origin.url}/open`);
  await rig.engine.keepPreviews(
    [early.id],
    [{ url: `${origin.url}/early`, startAt: Date.now() + 300 }],
  );
  await rig.delivers(early.id, FILE);
});

test("a preview that does not fit keeps its link for another folder", async () => {
  let refusals = 0;
  const statfs = async (dir: string) => {
    const volume = await realDisk.statfs(dir);
    if (dir.endsWith("roomy")) return volume;
    refusals++;
    return { ...volume, bavail: 0 };
  };
  const [rig, origin] = [await Rig.start({ disk: { ...realDisk, statfs } }), await once()];
  const { id } = await look(rig, origin.url);
  await until(() => refusals > 0);
  await rig.engine.keepPreviews([id], [{ url: origin.url, dir: "roomy" }]);
  await rig.delivers(id, FILE);
});

test("free space is told for a folder that is still to be created", async () => {
  const rig = await Rig.start();
  expect(await rig.engine.freeSpace("not/there/yet")).toBeGreaterThan(0);
  expect(rig.files()).toEqual([]);
});
