import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving } from "../../support/engine";
import { type Faults, Seeded } from "../../support/origin";

const SMALL = new Seeded("small", 8 * KiB);
const LARGE = new Seeded("large", 32 * MiB);
const HASH = "0cc175b9c0f1b6a831c399e269772661";

test.each<[link: string, redirects: string[], type: string, name: string]>([
  ["/media/EhJ6U?name=large", [], "image/jpeg", "EhJ6U.jpg"],
  ["/get.php?id=7", [], "application/pdf", "get.pdf"],
  ["/download.html", [], "application/x-zip-compressed", "download.zip"],
  ["/tarball/v1.2.3", [], "application/gzip", "v1.2.3.gz"],
  ["/a.bin", [], "application/pdf", "a.bin"],
  ["/LICENSE", [], "text/plain", "LICENSE"],
  ["/tool", [], "text/html", "tool"],
  ["/tool", [], "application/x-msdownload", "tool"],
  ["/9f3a?e=1&fileName=my+report.zip", [], "", "my report.zip"],
  ["/get.php?file=../../etc/a.tar.gz", [], "", "a.tar.gz"],
  ["/dl.php?f=model.dat", [], "", "model.dat"],
  ["/r1", ["/20240101-20240131.csv"], "", "20240101-20240131.csv"],
  ["/get?name=john.doe", [], "", "get"],
  ["/a.zip?file=b.zip", [], "", "a.zip"],
  [
    "/5",
    [`/${HASH}?response-content-disposition=attachment%3B%20filename%3D%22a%20b.iso%22`],
    "",
    "a b.iso",
  ],
  ["/model.gguf", [`/${HASH}.bin`], "", "model.gguf"],
  ["/tool-linux", [`/${HASH}`], "", "tool-linux"],
  ["/s/x1", ["/model.gguf", `/${HASH}`], "", "model.gguf"],
  ["/latest.zip", ["/tool-2.1.zip"], "", "tool-2.1.zip"],
  ["/download", [`/${HASH}.zip`], "", `${HASH}.zip`],
])("%s, led to %j and typed %j, is named %j", async (link, redirects, type, name) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => {
    const next = redirects[exchange.number - 1];
    return next ? exchange.redirect(next) : exchange.send(SMALL, { type: type || undefined });
  });
  expect(await rig.delivers(await rig.add(origin.url + link), SMALL)).toMatchObject({ name });
});

test.each([
  ["their links", (n: number) => `/${n}/a.txt`, {}],
  ["the server", (n: number) => `/${n}`, { "content-disposition": "attachment; filename=a.txt" }],
])("files that %s name alike are numbered in the list's order", async (_title, pathOf, headers) => {
  const rig = await Rig.start();
  writeFileSync(join(rig.dir, "a (1).txt"), "mine");
  const origin = await serving(async (exchange) => {
    const n = parseInt(exchange.path.slice(1));
    if (n % 2) await sleep(200 - 20 * n);
    exchange.response.writeHead(200, { "content-length": 1, ...headers }).flushHeaders();
    await sleep(200 - 20 * n);
    exchange.response.end(String(n));
  });
  const added = await rig.engine.add(
    [0, 1, 2, 3, 4, 5].map((n) => ({ url: origin.url + pathOf(n) })),
  );
  for (const { id } of added) await rig.reaches(id, "done");
  const held = ["", " (1)", " (2)", " (3)", " (4)", " (5)", " (6)"].map((number) =>
    readFileSync(join(rig.dir, `a${number}.txt`), "utf8"),
  );
  expect(held).toEqual(["0", "mine", "1", "2", "3", "4", "5"]);
});

test("a link's folders are kept, and none leads out", async () => {
  const rig = await Rig.start({ overrides: { keepFolders: true } });
  const origin = await serving((exchange) => exchange.send(SMALL));
  const kept = await rig.delivers(await rig.add(`${origin.url}/pub/disc%201//a.bin`), SMALL);
  expect(kept.dir).toBe(join(rig.dir, "pub", "disc 1"));
  const sly = await rig.delivers(await rig.add(`${origin.url}/..%2f..%2fup/a.bin`), SMALL);
  expect(sly.dir).toBe(join(rig.dir, "up"));
});

test.each([SMALL, LARGE])(
  "the server's date is kept, and the file is still known",
  async (file) => {
    const rig = await Rig.start();
    const modified = "Tue, 04 Mar 2025 10:00:00 GMT";
    const origin = await serving((exchange) => exchange.send(file, { modified }));
    const { id } = await rig.delivers(
      await rig.add(`${origin.url}/a.bin`, { remoteTime: true }),
      file,
    );
    expect(statSync(join(rig.dir, "a.bin")).mtimeMs).toBe(Date.parse(modified));
    await rig.engine.remove([id], { deleteData: true });
    expect(rig.files()).toEqual([]);
  },
);

const FUTURE = { modified: new Date(Date.now() + 3_600_000).toUTCString() };

test.each<[string, file: Seeded, there: Buffer, faults: Faults, files: number, isFetched: boolean]>(
  [
    ["a small one that matches", SMALL, SMALL.slice(), {}, 1, true],
    [
      "a small one with another byte",
      SMALL,
      Buffer.concat([SMALL.slice(0, 5000), Buffer.alloc(1), SMALL.slice(5001)]),
      {},
      2,
      true,
    ],
    [
      "a large one that matches",
      LARGE,
      LARGE.slice(),
      { before: (at, length) => at === MiB && length > 4 * KiB && new Promise(() => {}) },
      1,
      false,
    ],
    [
      "one that another program left half empty",
      LARGE,
      LARGE.slice().fill(0, 16 * MiB),
      {},
      2,
      true,
    ],
    [
      "one that has since changed between the samples",
      LARGE,
      LARGE.slice().fill(0, MiB, MiB + 9),
      FUTURE,
      2,
      true,
    ],
    [
      "one with a hole between the samples",
      LARGE,
      LARGE.slice().fill(0, MiB, 2 * MiB),
      {},
      2,
      true,
    ],
    ["one of no stated date", LARGE, LARGE.slice(), { modified: null }, 1, true],
    ["one of no stated size", LARGE, LARGE.slice(), { ignoreRange: true, chunked: true }, 1, true],
  ],
)("passing over what exists: %s", async (_title, file, there, faults, files, isFetched) => {
  const rig = await Rig.start({ overrides: { skipExisting: true } });
  writeFileSync(join(rig.dir, "a.bin"), there);
  const origin = await serving((exchange) => exchange.send(file, faults));
  await rig.delivers(await rig.add(`${origin.url}/a.bin`), file);
  expect(origin.sent >= file.size).toBe(isFetched);
  const again = await rig.delivers(await rig.add(`${origin.url}/a.bin`), file);
  expect(rig.files()).toHaveLength(files);
  await expect(rig.engine.remove([again.id], { deleteData: true })).rejects.toThrow(/there before/);
  expect(readFileSync(join(rig.dir, "a.bin")).equals(there)).toBe(true);
});

test("with a checksum, that alone says whether a file that exists matches", async () => {
  const rig = await Rig.start();
  writeFileSync(join(rig.dir, "a.bin"), LARGE.slice().fill(0, MiB, MiB + 9));
  writeFileSync(join(rig.dir, "a (1).bin"), LARGE.slice());
  const origin = await serving((exchange) => exchange.send(LARGE, { ...FUTURE, stallAt: MiB }));
  const checksum = { algorithm: "sha256", hex: LARGE.digest() } as const;
  const id = await rig.add(`${origin.url}/a.bin`, { skipExisting: true, checksum });
  expect(await rig.delivers(id, LARGE)).toMatchObject({ name: "a (1).bin" });
});
