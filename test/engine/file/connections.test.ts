import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving, until } from "../../support/engine";
import { type Faults, Seeded } from "../../support/origin";

const FILE = new Seeded("file", 6 * MiB);

test.each<[string, Faults]>([
  ["416", {}],
  ["200", { ignoreRange: true }],
  ["200 without a length", { ignoreRange: true, chunked: true }],
])("an empty file that gets %s", async (_name, faults) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => exchange.send(Buffer.of(), faults));
  expect(await rig.delivers(await rig.add(`${origin.url}/empty.zip`), Buffer.of())).toMatchObject({
    size: 0,
  });
});

test.each([
  ["a chunked reply that ends early", "Transfer-Encoding: chunked\r\n\r\n5\r\nhello\r\n", "end"],
  ["an unframed reply that is reset", "\r\nhello", "resetAndDestroy"],
] as const)("%s is not taken for the file", async (_name, rest, ending) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => {
    if (exchange.number > 1) return exchange.send(FILE);
    const { socket } = exchange.request;
    socket.write(
      `HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Type: application/octet-stream\r\n${rest}`,
    );
    return setTimeout(() => socket[ending](), 200);
  });
  await rig.delivers(await rig.add(`${origin.url}/file.bin`), FILE);
});

test("a server that closes while the body is held back does not crash the process", async () => {
  const rig = await Rig.start({ overrides: { speedLimit: 2 * MiB } });
  const file = new Seeded("short", 600 * KiB);
  const origin = await serving((exchange) =>
    exchange.send(file, { headers: { connection: "close" } }),
  );
  await rig.delivers(await rig.add(`${origin.url}/file.bin`), file);
});

test("an honest download is split, and fetches next to nothing twice", async () => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => exchange.send(FILE, { rate: MiB }));
  await rig.delivers(await rig.add(`${origin.url}/file.bin`, { connections: 6 }), FILE);
  expect(Math.max(...origin.log.map(({ concurrent }) => concurrent))).toBeGreaterThanOrEqual(6);
  expect(origin.sent).toBeLessThan(FILE.size * 1.25);
  expect(origin.log[1]!.headers["if-range"]).toBe('"one"');
});

test("connections that bring nothing are given up only as far as an expired link allows", async () => {
  const rig = await Rig.start();
  const file = new Seeded("long", 16 * MiB);
  const origin = await serving((exchange) =>
    exchange.number > 16 ? exchange.reply(403) : exchange.send(file, { rate: 4 * MiB }),
  );
  const id = await rig.add(`${origin.url}/file.bin`);
  await until(() => origin.log.length >= 8);
  await rig.engine.edit(id, { connections: 2 });
  await rig.delivers(id, file);
});

test("a connection that reads through stored bytes is relieved, even when fewer are wanted", async () => {
  const rig = await Rig.start();
  const file = new Seeded("long", 48 * MiB);
  const origin = await serving((exchange) => exchange.send(file, { rate: 4 * MiB }));
  const id = await rig.add(`${origin.url}/file.bin`, { connections: 4 });
  await rig.holds(id, 40 * MiB);
  await rig.engine.pause([id]);
  const missing = file.size - rig.get(id).doneBytes;
  origin.log.length = 0;
  await rig.engine.edit(id, { speedLimit: 5 * MiB });
  await rig.engine.resume([id]);
  await rig.delivers(id, file);
  expect(origin.sent).toBeLessThan(missing + 8 * MiB);
});

test("a slow connection is kept where a limit on connections may hide one on the link's uses", async () => {
  const rig = await Rig.start();
  const rates = [2 * MiB, 2 * MiB, 256 * KiB, 3 * MiB];
  let underWay = 0;
  const origin = await serving((exchange) => {
    if (rates.length === 0) return exchange.reply(410);
    if (underWay === 2) return exchange.reply(503);
    underWay++;
    exchange.response.on("close", () => underWay--);
    return exchange.send(FILE, { rate: rates.shift() });
  });
  await rig.delivers(await rig.add(`${origin.url}/file.bin`, { connections: 6 }), FILE);
});
