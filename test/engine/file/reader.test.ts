import { expect, onTestFinished, test } from "vitest";
import { PinnedFile } from "../../../electron/engine/kinds/file/identity/pinned-file";
import { readRanges } from "../../../electron/engine/kinds/file/reader";
import { Credentials } from "../../../electron/engine/net/credentials";
import { Network } from "../../../electron/engine/net/network";
import { Protocols } from "../../../electron/engine/protocols";
import { newRecord } from "../../../electron/engine/queue/new-record";
import type { ByteRange } from "../../../shared/ranges";
import { DEFAULT_SETTINGS } from "../../../shared/settings";
import { GiB, MiB } from "../../../shared/units";
import { serving } from "../../support/engine";
import { Seeded } from "../../support/origin";

const FILE = new Seeded("file", 5 * GiB);

function readerFor(url: string) {
  const settings = { ...DEFAULT_SETTINGS, downloadDir: "/" };
  const protocols = new Protocols(
    new Network({ settings: () => settings, systemProxy: async () => null }),
    new Credentials(() => settings),
  );
  onTestFinished(() => protocols.reset());
  const { signal } = new AbortController();
  const file = new PinnedFile({ protocols }, newRecord({ url }, settings, 1), url, {
    offset: 0,
    signal,
    hasHash: () => false,
  });
  return (...ranges: ByteRange[]) => readRanges(file, ranges, { signal, width: 10, attempts: 4 });
}

test("scattered ranges are read without the bytes between them, a few at a time", async () => {
  const scattered = Array.from({ length: 30 }, (_, index): ByteRange => [
    index * 170 * MiB,
    index * 170 * MiB + 100,
  ]);
  const origin = await serving((exchange) => exchange.send(FILE));
  expect(await readerFor(origin.url)(...scattered)).toEqual(
    scattered.map(([start, end]) => FILE.slice(start, end)),
  );
  expect(origin.sent).toBe(3000);
  expect(Math.max(...origin.log.map(({ concurrent }) => concurrent))).toBeLessThanOrEqual(12);
});

test("cut replies are taken up where they ended", async () => {
  const origin = await serving((exchange) => exchange.send(FILE, { cutAfter: 300_000 }));
  const [bytes] = (await readerFor(origin.url)([4 * GiB - MiB, 4 * GiB + MiB]))!;
  expect(bytes!.equals(FILE.slice(4 * GiB - MiB, 4 * GiB + MiB))).toBe(true);
});

test("a reader is pinned to the version that it first saw", async () => {
  const origin = await serving((exchange) =>
    exchange.send(new Seeded("file", 1000 + exchange.number)),
  );
  const read = readerFor(origin.url);
  await read([0, 10]);
  expect(await read([10, 20])).toBeUndefined();
});
