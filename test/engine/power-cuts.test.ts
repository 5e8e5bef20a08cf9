import { cpSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../shared/units";
import { Rig, serving, sha256 } from "../support/engine";
import { type Exchange, Seeded, seededRandom } from "../support/origin";
import { VolatileDisk } from "../support/power-cut";

const FILE = new Seeded("file", 4 * MiB + 1);

function misbehave(exchange: Exchange, random: () => number, validators: object) {
  const faults = { rate: 600 * KiB, ...validators };
  const send = (more = {}) => exchange.send(FILE, { ...faults, ...more });
  const choices = [
    send,
    send,
    send,
    () => send({ cutAfter: Math.ceil(random() * 300 * KiB) }),
    () =>
      send({
        move: ([start, end]: number[]) => [
          Math.max(0, start! - 777),
          Math.min(end!, start! + 99_999),
        ],
      }),
    () => send({ wrap: true }),
    () => send({ etag: `"node${Math.floor(random() * 3)}"` }),
    () => exchange.reply(200, { "content-type": "text/html" }, "<html>Busy</html>"),
    () => exchange.reply(502),
    () => send({ cutAfter: 0 }),
  ];
  return choices[Math.floor(random() * choices.length)]!();
}

/** Downloads through server faults, pauses and power cuts, and returns the SHA-256 of the result. */
async function ordeal(seed: number, syncs: boolean) {
  const random = seededRandom(seed);
  const validators = seed % 2 ? {} : { modified: null };
  // Without faults that prompt sampling, nothing but the checkpoint stands between a cut and a hole.
  const isHonest = seed % 3 === 0;
  const origin = await serving((exchange) =>
    isHonest ? exchange.send(FILE, { rate: 400 * KiB }) : misbehave(exchange, random, validators),
  );
  let power = new VolatileDisk(syncs);
  const rig = await Rig.start({ disk: power.disk, overrides: { connections: 4 } });
  const id = await rig.add(`${origin.url}/f.bin`);
  let storeFile = rig.storeFile;
  for (let round = 0; round < 4 && rig.get(id).state.kind !== "done"; round++) {
    await sleep(350 + random() * 400);
    if (random() < 0.3) {
      await rig.engine.pause([id]);
      await rig.engine.resume([id]);
      await sleep(random() * 100);
    }
    // The store keeps its very last commit, which is the worst case for the part file.
    const survivor = join(rig.root, `after-cut-${round}`);
    cpSync(dirname(storeFile), survivor, { recursive: true });
    power.cut(() => random() < 0.7);
    await rig.engine.close();
    power = new VolatileDisk(syncs);
    storeFile = join(survivor, "queue.db");
    await rig.open({ storeFile, disk: power.disk });
    await rig.engine.resume([id]);
  }
  origin.behaviour = (exchange) => exchange.send(FILE, isHonest ? {} : validators);
  await rig.engine.pause([id]);
  await rig.engine.resume([id]);
  const { state, name } = await rig.ends(id);
  power.cut(() => true);
  expect(state, rig.history(id)).toMatchObject({ kind: "done" });
  expect(rig.files()).toEqual(["f.bin"]);
  return sha256(readFileSync(join(rig.dir, name)));
}

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "faults, pauses and power cuts end in the right bytes (seed %i)",
  async (seed) => {
    expect(await ordeal(seed, true)).toBe(FILE.digest());
  },
);

test("the same ordeal ends in wrong bytes when syncing is taken out", async () => {
  expect(await ordeal(3, false)).not.toBe(FILE.digest());
});
