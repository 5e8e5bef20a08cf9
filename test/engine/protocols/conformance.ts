import { rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import type { Body } from "../../../electron/engine/protocols/protocol";
import type { ByteRange } from "../../../shared/ranges";
import { MiB } from "../../../shared/units";
import { Rig, sha256, until } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { clientOf, read, stubHome } from "../../support/protocols";

/** A real server of some protocol, on loopback, that serves the files in `root`. */
export interface Subject {
  root: string;
  /** The link of `root`, without a last slash. */
  url: string;
  caFile?: string;
  /** The home folder that Sluice is to have, for SSH keys. */
  home?: string;
  stop(): Promise<void>;
}

const FILE = new Seeded("conformance", 12 * MiB);

/** What the kinds rely on in every protocol. */
export function conformance(name: string, start: () => Promise<Subject>) {
  describe(name, () => {
    let subject: Subject;
    // The first test starts it, because only a test can be skipped for want of the server.
    beforeEach(async () => {
      subject ??= await start();
      stubHome(subject.home);
    });
    afterAll(() => subject?.stop());

    function publish(fileName: string, bytes = FILE.slice(), seconds = 1_700_000_000) {
      writeFileSync(join(subject.root, fileName), bytes, { mode: 0o644 });
      utimesSync(join(subject.root, fileName), seconds, seconds);
      return `${subject.url}/${encodeURIComponent(fileName)}`;
    }

    const locate = (url: string) => clientOf({ caFile: subject.caFile }).locate(url);

    test("gives the whole file, its size and its date", async () => {
      const body = await locate(publish("a b%#é.bin")).open();
      expect(body).toMatchObject({
        start: 0,
        end: FILE.size,
        facts: { size: FILE.size, modified: 1_700_000_000_000 },
      });
      expect(sha256(await read(body))).toBe(FILE.digest());
    });

    test.each<ByteRange>([
      [0, 1],
      [0, Infinity],
      [MiB + 1, 2 * MiB],
      [FILE.size - 1, Infinity],
    ])("gives bytes that lie where it says, for %d to %d", async (start, end) => {
      const body = await locate(publish("ranges.bin")).open([start, end]);
      expect([body.isRange, body.start <= start && start < body.end, body.facts.size]).toEqual([
        true,
        true,
        FILE.size,
      ]);
      expect(sha256(await read(body))).toBe(sha256(FILE.slice(body.start, body.end)));
    });

    test("gives an empty file", async () => {
      expect(await read(await locate(publish("empty", Buffer.of())).open())).toHaveLength(0);
    });

    test("refuses by a reason and in words, and does not throw", async () => {
      expect(await locate(`${subject.url}/absent`).ask()).toMatchObject({
        kind: "refusal",
        reason: "gone",
        problem: { code: "not-found" },
      });
      expect(
        await locate(publish("short.bin")).ask({ range: [FILE.size + 5, Infinity] }),
      ).toMatchObject({ reason: "range-refused", size: FILE.size });
    });

    test("reports the same facts until the file changes, whatever was expected", async () => {
      const { ask, open } = locate(publish("changing.bin", FILE.slice(0, 100)));
      const versionOf = ({ facts: { size, tag, modified } }: Body) => ({ size, tag, modified });
      const expected = versionOf(await open([0, 10]));
      expect(versionOf(await open([20, 30]))).toEqual(expected);
      publish("changing.bin", FILE.slice(100, 200), 1_800_000_000);
      expect(versionOf((await ask({ range: [0, 10], expected })) as Body)).not.toEqual(expected);
    });

    test("holds bytes back for a reader that peeks or pauses", async () => {
      const body = await locate(publish("paused.bin")).open([0, Infinity]);
      expect(await body.stream.peek(10)).toEqual(FILE.slice(0, 10));
      body.stream.pause();
      const all = read(body);
      await sleep(100);
      expect(body.stream.isComplete).toBe(false);
      body.stream.resume();
      expect(sha256(await all)).toBe(FILE.digest());
    });

    test("counts against its host until it is cancelled or aborted", async () => {
      const { ask, open, openRequests } = locate(publish("counted.bin"));
      const stop = new AbortController();
      const [cancelled, aborted] = await Promise.all([
        open([0, Infinity]),
        ask({ signal: stop.signal }),
      ]);
      expect(openRequests()).toBe(2);
      cancelled.stream.cancel();
      stop.abort();
      await expect(read(aborted as Body)).rejects.toThrow(/./);
      await until(() => openRequests() === 0);
    });

    test("carries a download across a restart, and stops when its file has gone", async () => {
      const rig = await Rig.start({ overrides: { caFile: subject.caFile } });
      const id = await rig.add(publish("resumed.bin"), { speedLimit: 4 * MiB });
      const lost = await rig.add(publish("lost.bin"), { speedLimit: MiB });
      await Promise.all([rig.holds(id, MiB), rig.holds(lost, 1)]);
      await rig.restart(() => rmSync(join(subject.root, "lost.bin")));
      await rig.engine.edit(id, { speedLimit: 0 });
      expect((await rig.delivers(id, FILE)).notice).toBeNull();
      expect((await rig.problem(lost)).code).toBe("link-expired");
    });
  });
}
