import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import type { Download } from "../../../shared/model";
import { KiB, MiB } from "../../../shared/units";
import { Rig, scratch, serving, until } from "../../support/engine";
import { Seeded } from "../../support/origin";

const FILE = new Seeded("file", 2 * MiB);

/** An origin that sends the first half of the file, and the rest once `release` is called. */
async function gated() {
  const origin = await serving((exchange) => exchange.send(FILE, { stallAt: MiB }));
  const release = () => {
    origin.behaviour = (exchange) => exchange.send(FILE);
    origin.cutAll();
  };
  return {
    origin,
    release,
    links: (count: number) =>
      Array.from({ length: count }, (_, index) => ({
        url: `${origin.url}/${index}.bin`,
        connections: 1,
      })),
  };
}

const kinds = (rig: Rig) => rig.engine.list().map(({ state }) => state.kind);
const idsOf = (downloads: Download[]) => downloads.map(({ id }) => id);

afterEach(() => vi.useRealTimers());

test("four run at once, and the number can be changed while they do", async () => {
  const [rig, { links }] = await Promise.all([Rig.start(), gated()]);
  await rig.engine.add(links(6));
  expect(kinds(rig)).toEqual(["active", "active", "active", "active", "queued", "queued"]);
  await rig.engine.updateSettings({ parallel: 1 });
  expect(kinds(rig)).toEqual(["active", ...Array(5).fill("queued")]);
});

test("pause closes the sockets and keeps every byte", async () => {
  const [rig, { origin, release }] = await Promise.all([Rig.start(), gated()]);
  const id = await rig.add(origin.url);
  await rig.holds(id, MiB);
  await rig.engine.pause([id]);
  await until(() => origin.sockets === 0);
  expect(rig.get(id)).toMatchObject({
    state: { kind: "paused" },
    chunks: [[0, MiB]],
    speed: 0,
    connections: 0,
  });
  release();
  origin.log.length = 0;
  await rig.engine.resume([id]);
  await rig.delivers(id, FILE);
  expect(Math.min(...origin.log.map(({ start }) => start))).toBe(MiB - 4 * KiB);
});

test("pausing and resuming in quick succession does no harm", async () => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => exchange.send(FILE, { rate: 2 * MiB }));
  const id = await rig.add(origin.url);
  for (let round = 0; round < 40; round++) {
    await Promise.all([
      rig.engine.pause([id]),
      rig.engine.resume([id]),
      new Promise((done) => setTimeout(done, round)),
    ]);
  }
  await rig.delivers(id, FILE);
  expect(rig.files()).toHaveLength(1);
});

test("after a restart, what ran goes on, what was paused stays so, and order and settings hold", async () => {
  const [rig, { links, release }] = await Promise.all([Rig.start(), gated()]);
  await rig.engine.updateSettings({ parallel: 1, theme: "dark" });
  const [a, b, c] = idsOf(await rig.engine.add(links(3))) as [string, string, string];
  await rig.holds(a, MiB);
  await rig.engine.pause([b]);
  await rig.engine.move([c], a);
  await rig.restart();
  expect(idsOf(rig.engine.list())).toEqual([c, a, b]);
  expect(kinds(rig)).toEqual(["queued", "active", "paused"]);
  expect(rig.engine.settings()).toMatchObject({ parallel: 1, theme: "dark" });
  release();
  await rig.delivers(c, FILE);
  expect(kinds(rig)).toEqual(["done", "done", "paused"]);
});

test("the order holds through any number of moves, and decides what runs next", async () => {
  const [rig, { links }] = await Promise.all([Rig.start({ overrides: { parallel: 1 } }), gated()]);
  const ids = idsOf(await rig.engine.add(links(4)));
  for (let round = 0; round < 80; round++) {
    const last = ids.pop()!;
    void rig.engine.move([last], ids[2]!);
    ids.splice(2, 0, last);
  }
  await rig.engine.move([ids[1]!], null);
  expect(idsOf(rig.engine.list())).toEqual([ids[0], ids[2], ids[3], ids[1]]);
  await rig.engine.pause([ids[0]!]);
  expect(kinds(rig)).toEqual(["paused", "active", "queued", "queued"]);
  await rig.engine.startNow([ids[1]!]);
  expect(kinds(rig)).toEqual(["paused", "active", "queued", "active"]);
});

test("a batch with one bad link adds nothing, and names the cause", async () => {
  const rig = await Rig.start();
  await expect(
    rig.engine.add([{ url: "http://127.0.0.1:1/" }, { url: "rsync://a.example/" }]),
  ).rejects.toThrow(/rsync: links are unsupported/);
  await expect(rig.add("http://127.0.0.1:1/", { headers: [["X", "a\r\nY: b"]] })).rejects.toThrow(
    /one line/,
  );
  expect(rig.engine.list()).toEqual([]);
});

test("files of one name are all kept, and nothing is overwritten", async () => {
  const rig = await Rig.start({ overrides: { parallel: 12 } });
  writeFileSync(join(rig.dir, "f.tar.gz"), "mine");
  const origin = await serving((exchange) => exchange.send(new Seeded(exchange.path, KiB)));
  const added = await rig.engine.add(
    Array.from({ length: 12 }, (_, index) => ({ url: `${origin.url}/${index}/f.tar.gz` })),
  );
  for (const { id, url } of added) await rig.delivers(id, new Seeded(new URL(url).pathname, KiB));
  expect(rig.files()).toHaveLength(13);
  expect(rig.files()).toContain("f (1).tar.gz");
  expect(readFileSync(join(rig.dir, "f.tar.gz"), "utf8")).toBe("mine");
});

test("progress comes in batches of what has changed", async () => {
  const [rig, { links }] = await Promise.all([Rig.start({ overrides: { parallel: 1 } }), gated()]);
  const [running, waiting] = idsOf(await rig.engine.add(links(2)));
  const seen: Download[] = [];
  const removed: string[] = [];
  rig.engine.onDelta((delta) => void (seen.push(...delta.changed), removed.push(...delta.removed)));
  await rig.engine.edit(running!, { name: "renamed.bin" });
  await until(() => seen.some(({ doneBytes }) => doneBytes === MiB));
  expect(idsOf(seen)).not.toContain(waiting);
  await rig.engine.remove([waiting!], { deleteData: false });
  await until(() => removed.includes(waiting!));
});

describe("removing", () => {
  test.each([true, false])("an unfinished download (delete data: %s)", async (deleteData) => {
    const [rig, { origin }] = await Promise.all([Rig.start(), gated()]);
    const id = await rig.add(origin.url);
    await rig.holds(id, MiB);
    await rig.engine.remove([id], { deleteData });
    await rig.restart();
    expect(rig.engine.list()).toEqual([]);
    expect(rig.files()).toHaveLength(deleteData ? 0 : 1);
  });

  test("can be undone, with all progress", async () => {
    const [rig, { origin, release }] = await Promise.all([Rig.start(), gated()]);
    const id = await rig.add(origin.url);
    await rig.holds(id, MiB);
    await rig.engine.remove([id], { deleteData: true, undoable: true });
    expect(rig.engine.list()).toEqual([]);
    await rig.engine.undoRemove([id]);
    expect(rig.get(id).doneBytes).toBe(MiB);
    release();
    await rig.delivers(id, FILE);
  });

  test("sends a finished file to the trash, or keeps the entry when that fails", async () => {
    const trash = vi
      .fn()
      .mockRejectedValueOnce(new Error("No trash here."))
      .mockResolvedValue(undefined);
    const [rig, origin] = await Promise.all([
      Rig.start({ trash }),
      serving((exchange) => exchange.send(FILE)),
    ]);
    const { id } = await rig.delivers(await rig.add(`${origin.url}/f.bin`), FILE);
    await expect(rig.engine.remove([id], { deleteData: true })).rejects.toThrow("No trash here.");
    await rig.engine.remove([id], { deleteData: true, undoable: true });
    expect(trash).toHaveBeenCalledTimes(1);
    await rig.restart();
    expect(trash.mock.calls).toEqual([[join(rig.dir, "f.bin")], [join(rig.dir, "f.bin")]]);
    expect(rig.engine.list()).toEqual([]);
  });
});

describe.each([
  ["the same volume", undefined],
  ...(existsSync("/dev/shm") ? [["another volume", "/dev/shm"]] : []),
])("renaming and moving to %s", (_name, parent) => {
  test.each(["running", "paused"])("keeps the progress of a %s download", async (how) => {
    const [rig, { origin, release }] = await Promise.all([Rig.start(), gated()]);
    const dir = join(scratch(parent), "new");
    const id = await rig.add(`${origin.url}/f.bin`);
    await rig.holds(id, MiB);
    if (how === "paused") await rig.engine.pause([id]);
    await rig.engine.edit(id, { dir, name: "../other.bin" });
    expect(rig.files()).toEqual([]);
    release();
    origin.log.length = 0;
    await rig.engine.resume([id]);
    const { name } = await rig.delivers(id, FILE);
    expect(name).toMatch(/^[^/]*other\.bin$/);
    expect(rig.files(dir)).toEqual([name]);
    expect(Math.min(...origin.log.map(({ start }) => start))).toBeGreaterThan(MiB / 2);
  });

  test("moves a finished file beside one of its name", async () => {
    const [rig, origin] = await Promise.all([
      Rig.start(),
      serving((exchange) => exchange.send(FILE)),
    ]);
    const dir = scratch(parent);
    writeFileSync(join(dir, "f.bin"), "mine");
    const { id } = await rig.delivers(await rig.add(`${origin.url}/f.bin`), FILE);
    await rig.engine.edit(id, { dir });
    expect(await rig.delivers(id, FILE)).toMatchObject({ dir, name: "f (1).bin" });
    await expect(rig.engine.edit(id, { name: "f.bin" })).rejects.toThrow(/already a file/);
    expect([rig.files(), statSync(join(dir, "f.bin")).size]).toEqual([[], 4]);
  });
});

test("a finished file that has been moved shows as missing", async () => {
  const [rig, origin] = await Promise.all([
    Rig.start(),
    serving((exchange) => exchange.send(FILE)),
  ]);
  const { id } = await rig.delivers(await rig.add(`${origin.url}/f.bin`), FILE);
  renameSync(join(rig.dir, "f.bin"), join(rig.root, "f.bin"));
  await rig.engine.checkFiles([id]);
  expect(rig.get(id).missing).toBe(true);
  await rig.engine.startOver([id]);
  expect((await rig.delivers(id, FILE)).missing).toBe(false);
});

test("category folders are off until they are turned on, and follow the server's name", async () => {
  const headers = { "content-disposition": "attachment; filename=a.mp4" };
  const [rig, origin] = await Promise.all([
    Rig.start(),
    serving((exchange) => exchange.send(FILE, { headers })),
  ]);
  expect((await rig.delivers(await rig.add(origin.url), FILE)).dir).toBe(rig.dir);
  await rig.engine.updateSettings({ useCategoryFolders: true });
  expect((await rig.delivers(await rig.add(origin.url), FILE)).dir).toBe(join(rig.dir, "Video"));
});

describe("the clock", () => {
  const setClock = (rig: Rig, time: string) => {
    vi.setSystemTime(new Date(time));
    rig.engine.wake();
  };

  test("starts a download at its time, even if that passed in sleep", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: new Date("2030-01-07T12:00") });
    const [rig, origin] = await Promise.all([
      Rig.start(),
      serving((exchange) => exchange.send(FILE)),
    ]);
    const id = await rig.add(origin.url, { startAt: new Date("2030-01-07T13:00").getTime() });
    expect(kinds(rig)).toEqual(["queued"]);
    setClock(rig, "2030-01-08T09:00");
    await rig.delivers(id, FILE);
  });

  test("runs the queue only inside the weekly schedule, past midnight too", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: new Date("2030-01-07T12:00") });
    const [rig, { origin }] = await Promise.all([Rig.start(), gated()]);
    await rig.engine.updateSettings({
      schedule: [{ days: [1], from: 23 * 60, to: 6 * 60, action: "run", speedLimit: 0 }],
    });
    const id = await rig.add(origin.url);
    expect(kinds(rig)).toEqual(["queued"]);
    setClock(rig, "2030-01-08T05:59");
    await rig.holds(id, MiB);
    setClock(rig, "2030-01-08T06:00");
    expect((await rig.reaches(id, "queued")).doneBytes).toBe(MiB);
  });
});

test.each([
  ["its own", (rig: Rig, id: string, speedLimit: number) => rig.engine.edit(id, { speedLimit })],
  [
    "the overall",
    (rig: Rig, _id: string, speedLimit: number) => rig.engine.updateSettings({ speedLimit }),
  ],
])("%s speed limit holds a download back until it is lifted", async (_name, setLimit) => {
  const [rig, origin] = await Promise.all([
    Rig.start(),
    serving((exchange) => exchange.send(FILE)),
  ]);
  const id = await rig.add(origin.url, { paused: true });
  await setLimit(rig, id, 4 * KiB);
  await rig.engine.resume([id]);
  await rig.holds(id, KiB);
  expect(rig.get(id).doneBytes).toBeLessThan(MiB / 4);
  await setLimit(rig, id, 0);
  await rig.delivers(id, FILE);
  expect(origin.log[0]!.sent).toBeGreaterThan(0);
});

test("a folder typed with ~ is in the home folder", async () => {
  const rig = await Rig.start();
  vi.stubEnv("HOME", rig.root);
  const id = await rig
    .add("http://127.0.0.1:1/", { dir: "~/Videos", paused: true })
    .finally(vi.unstubAllEnvs);
  expect(rig.get(id).dir).toBe(join(rig.root, "Videos"));
});
