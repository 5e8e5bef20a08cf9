import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Batching } from "../../../electron/engine/kinds/batching";
import { Rig, serving, until } from "../../support/engine";
import { Seeded, bytesOf } from "../../support/origin";

const FILE = new Seeded("small", 2000);

async function orderOf(deferred: number, replies: number) {
  const batching = new Batching();
  let order = "";
  await Promise.all([
    ...Array.from({ length: deferred }, () => batching.spareTurn().then(() => (order += "d"))),
    ...Array.from({ length: replies }, () => batching.replyTurn().then(() => (order += "r"))),
  ]);
  return order;
}

test("work that can wait lets later replies pass", async () => {
  expect(await orderOf(3, 5)).toBe("rrrrrddd");
});

test("but no more of it piles up than 64", async () => {
  expect(await orderOf(80, 2)).toBe(`${"d".repeat(16)}rr${"d".repeat(64)}`);
});

test("the first of a list arrives while the rest is added, and all are stored in order", async () => {
  const rig = await Rig.start();
  const origin = await serving((exchange) => exchange.send(FILE));
  const urls: string[] = [];
  function* slices() {
    while (rig.engine.count(["done"]) === 0) {
      urls.push(`${origin.url}/${urls.length}.bin`);
      yield [{ url: urls.at(-1)!, paused: urls.length > 1 }];
    }
  }
  await rig.engine.addInSlices(slices());
  await rig.restart();
  expect(rig.engine.list().map(({ url }) => url)).toEqual(urls);
  await rig.delivers(rig.engine.list()[0]!.id, FILE);
});

test("a slice with a bad link is refused whole, and those before it stay", async () => {
  const rig = await Rig.start();
  const link = (name: string) => ({ url: `http://127.0.0.1:9/${name}`, paused: true });
  await expect(
    rig.engine.addInSlices([[link("a")], [link("b"), { url: "no link" }], [link("c")]]),
  ).rejects.toMatchObject({ code: "bad-input" });
  await rig.restart();
  expect(rig.engine.list().map(({ name }) => name)).toEqual(["a"]);
});

test("closing ends the adding, and keeps what was in the list by then", async () => {
  const rig = await Rig.start();
  function* slices() {
    for (let number = 0; ; number++) yield [{ url: `http://127.0.0.1:9/${number}`, paused: true }];
  }
  const refused = expect(rig.engine.addInSlices(slices())).rejects.toThrow(/abort/i);
  await until(() => rig.engine.count(["paused"]) > 2);
  const count = rig.engine.count(["paused"]);
  await rig.restart(() => refused);
  expect(rig.engine.list()).toHaveLength(count);
});

test("namesakes that are spread through a busy list are numbered in its order", async () => {
  const rig = await Rig.start({ overrides: { parallel: 16 } });
  const fileAt = (path: string) => new Seeded(path, 2000);
  const origin = await serving((exchange) => exchange.send(fileAt(exchange.path)));
  const paths = Array.from({ length: 600 }, (_, n) =>
    n % 10 === 0 ? `/${n}/same.bin` : `/${n}.bin`,
  );
  await rig.engine.add(paths.map((path) => ({ url: origin.url + path })));
  await until(() => rig.engine.count(["done"]) === paths.length);
  for (const [n, path] of paths.filter((path) => path.includes("same")).entries()) {
    const saved = readFileSync(join(rig.dir, n === 0 ? "same.bin" : `same (${n}).bin`));
    expect(saved.equals(bytesOf(fileAt(path))), path).toBe(true);
  }
});
