import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import type { AddRequest } from "../../../shared/request";
import type { SettingsPatch } from "../../../shared/settings";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving, until } from "../../support/engine";
import { type Behaviour, type Exchange, Seeded, bytesOf } from "../../support/origin";

const SMALL = new Seeded("small", 2 * KiB);
const LARGE = new Seeded("large", 2 * MiB);

/**
 * A site with `/small-N` and `/large-N`. Large files stop halfway until they are released, and small
 * ones numbered from `holdsFrom` get no answer until then.
 */
async function start(
  options: { holdsFrom?: number; overrides?: SettingsPatch; small?: Behaviour } = {},
) {
  const { holdsFrom = Infinity, overrides, small = (exchange) => exchange.send(SMALL) } = options;
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const rig = await Rig.start({ overrides });
  const origin = await serving(async (exchange) => {
    if (exchange.path.startsWith("/large"))
      return exchange.send(LARGE, { before: (at) => at >= MiB && released });
    if (Number(/\d+/.exec(exchange.path)?.[0]) >= holdsFrom) await released;
    return small(exchange);
  });
  let serial = 0;
  const links = (
    size: "small" | "large",
    count: number,
    more: Partial<AddRequest> = {},
    ending = "bin",
  ) =>
    Array.from({ length: count }, () => ({
      url: `${origin.url}/${size}-${serial++}.${ending}`,
      connections: 1,
      ...more,
    }));
  const { engine } = rig;
  const large = (): Exchange[] => origin.log.filter(({ path }) => path.startsWith("/large"));
  return {
    rig,
    engine,
    origin,
    links,
    large,
    release,
    mostAtOnce: () => Math.max(...origin.log.map(({ concurrent }) => concurrent)),
    receiving: () =>
      engine.list().filter(({ state, doneBytes }) => state.kind === "active" && doneBytes > 0),
    reaches: (count: number) => until(() => engine.count(["done"]) >= count),
    async allArrive() {
      release();
      await until(() => engine.count(["done", "failed", "needs-you"]) === serial);
      for (const { state, dir, name } of engine.list()) {
        expect(state).toMatchObject({ kind: "done" });
        const expected = bytesOf(name.startsWith("large") ? LARGE : SMALL);
        expect(readFileSync(join(dir, name)).equals(expected)).toBe(true);
      }
    },
  };
}

test("small files grow to the host's budget, and no further", async () => {
  const { engine, origin, links, reaches, allArrive, mostAtOnce } = await start({ holdsFrom: 200 });
  await engine.add(links("small", 300));
  await reaches(200);
  await until(() => origin.open === 32);
  expect(engine.count(["active"])).toBe(32);
  await allArrive();
  expect([mostAtOnce(), origin.log.length]).toEqual([32, 300]);
});

test.each([
  ["a number that the user has set", { parallel: 4 }],
  ["a speed limit", { speedLimit: 50 * MiB }],
])("%s keeps small files to the slots", async (_title, overrides) => {
  const { engine, links, reaches } = await start({ holdsFrom: 40, overrides });
  await engine.add(links("small", 80));
  await reaches(40);
  expect(engine.count(["active"])).toBe(4);
  await engine.updateSettings({ parallel: 0, speedLimit: 0 });
  expect(engine.count(["active"])).toBeGreaterThan(4);
});

test("a server that keeps no socket alive gets four at once", async () => {
  const { engine, links, allArrive, reaches } = await start({
    holdsFrom: 60,
    small: (exchange) => exchange.send(SMALL, { headers: { connection: "close" } }),
  });
  await engine.add(links("small", 100));
  await reaches(60);
  expect(engine.count(["active"])).toBe(4);
  await allArrive();
});

test.each<[string, Behaviour]>([
  ["429", (exchange) => exchange.reply(429)],
  ["503", (exchange) => exchange.reply(503)],
  ["403", (exchange) => exchange.reply(403)],
  ["a reset", (exchange) => exchange.reset()],
])("a host that meets a seventh request with %s is asked for fewer", async (_title, refuse) => {
  let served = 0;
  const { engine, origin, links, allArrive } = await start({
    async small(exchange) {
      if (served >= 6) return refuse(exchange);
      served++;
      await sleep(25);
      served--;
      return exchange.send(SMALL);
    },
  });
  await engine.add(links("small", 200));
  await allArrive();
  expect(origin.log.length).toBeLessThan(230);
});

test("small files of known size, or of another type, pass large ones that wait for a slot", async () => {
  const { engine, links, large, reaches, allArrive } = await start();
  await engine.add([
    ...links("small", 8, {}, "jpg"),
    ...links("large", 8, {}, "iso"),
    ...links("small", 30, {}, "jpg"),
    ...links("small", 30, { size: 2 * KiB }, "iso"),
  ]);
  await reaches(68);
  await until(() => large().length >= 4);
  expect([engine.count(["active"]), engine.count(["queued"])]).toEqual([4, 4]);
  await allArrive();
  expect(large()).toHaveLength(8);
});

test("where sizes alternate, nothing is guessed", async () => {
  const { engine, links, large, receiving, allArrive } = await start();
  await engine.add(
    Array.from({ length: 10 }, () => [...links("large", 1), ...links("small", 2)]).flat(),
  );
  await until(() => receiving().length === 4);
  expect([engine.count(["active"]), large().length]).toEqual([4, 4]);
  await allArrive();
});

test("a large file that was taken for small keeps its one reply, and waits for a slot", async () => {
  const { engine, links, large, reaches, receiving, allArrive } = await start();
  await engine.add([...links("small", 100), ...links("large", 10)]);
  await reaches(100);
  await until(() => receiving().filter(({ doneBytes }) => doneBytes === MiB).length >= 4);
  expect(engine.count(["active"])).toBeGreaterThan(4);
  expect(receiving()).toHaveLength(4);
  await allArrive();
  expect(large()).toHaveLength(10);
});

test("pause and the schedule stop small files too", async () => {
  const { engine, origin, links, reaches, allArrive } = await start({ holdsFrom: 50 });
  const ids = (await engine.add(links("small", 100))).map(({ id }) => id);
  await reaches(50);
  expect(engine.count(["active"])).toBeGreaterThan(4);
  await engine.pause(ids);
  await until(() => origin.open === 0);
  await engine.resume(ids);
  await engine.updateSettings({
    schedule: [{ days: [], from: 0, to: 60, action: "run", speedLimit: 0 }],
  });
  expect(engine.count(["queued"])).toBe(50);
  await engine.updateSettings({ schedule: [] });
  await allArrive();
});

test("a folder's walk leaves its slot to its files", async () => {
  const rig = await Rig.start({ overrides: { parallel: 1 } });
  const origin = await serving((exchange) => {
    if (exchange.path === "/pub/")
      return exchange.page(
        '<title>Index of /pub/</title><a href="a.bin">a.bin</a> <a href="slow/">slow/</a>',
      );
    return exchange.path === "/pub/a.bin" && exchange.send(SMALL);
  });
  const walk = await rig.add(`${origin.url}/pub/`, { folder: {} });
  await until(() => rig.engine.count(["done"]) === 1);
  expect(rig.get(walk).state.kind).toBe("active");
});
