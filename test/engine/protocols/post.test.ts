import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MiB } from "../../../shared/units";
import { Rig, serving, until } from "../../support/engine";
import { type Behaviour, Seeded } from "../../support/origin";

const FILE = new Seeded("export", 4 * MiB);
const body = "files=1,2&note=é";

/** Keeps the data of each POST. */
async function form(behaviour: Behaviour, port?: number) {
  const posts: string[] = [];
  const origin = await serving(async (exchange) => {
    if (exchange.request.method === "POST") posts.push(await exchange.body());
    return behaviour(exchange);
  }, port);
  return Object.assign(origin, { posts });
}

test("a file that answers a POST takes one request, and its data is then forgotten", async () => {
  const rig = await Rig.start();
  const origin = await form((exchange) => exchange.send(FILE, { rate: 16 * MiB }));
  const id = await rig.add(`${origin.url}/a.zip`, { body });
  await rig.delivers(id, FILE);
  expect(origin.posts).toEqual([body]);
  expect(origin.log.map(({ headers }) => [headers["content-type"], headers.range])).toEqual([
    ["application/x-www-form-urlencoded", undefined],
  ]);
  expect(JSON.stringify(rig.engine.details(id))).not.toContain("files=");
  await rig.restart(() => expect(readFileSync(rig.storeFile, "latin1")).not.toContain("files="));
  await rig.engine.startOver([id]);
  expect((await rig.problem(id)).message).toMatch(/no longer stored/);
  expect(origin.log).toHaveLength(1);
});

test.each<[string, Behaviour, RegExp]>([
  ["a cut", (x) => x.send(FILE, { cutAt: MiB }), /was lost/],
  ["a cut without a length", (x) => x.send(FILE, { cutAt: MiB, chunked: true }), /was lost/],
  ["a reset", (x) => x.reset(), /was lost/],
  ["an error", (x) => x.reply(500), /HTTP 500/],
  ["a wait", (x) => x.reply(503, { "retry-after": "1" }), /busy/],
  ["a refusal", (x) => x.reply(400), /HTTP 400/],
  ["a page", (x) => x.page("No"), /./],
])("after %s it is sent again only when asked", async (_title, first, says) => {
  const rig = await Rig.start();
  const origin = await form((x) => (x.number === 1 ? first(x) : x.send(FILE, { chunked: true })));
  const id = await rig.add(`${origin.url}/a.zip`, { body });
  expect(await rig.problem(id)).toMatchObject({
    kind: "needs-you",
    message: expect.stringMatching(says),
  });
  rig.engine.wake();
  await rig.restart();
  expect(origin.log).toHaveLength(1);
  await rig.engine.resume([id]);
  await rig.delivers(id, FILE);
  expect(origin.posts).toEqual([body, body]);
});

test("a restart does not send it again", async () => {
  const rig = await Rig.start();
  const origin = await form((exchange) => exchange.send(FILE, { stallAt: MiB }));
  const id = await rig.add(`${origin.url}/a.zip`, { body });
  await rig.holds(id, MiB);
  await rig.restart();
  expect(await rig.problem(id)).toMatchObject({ code: "form-sent" });
  expect(origin.log).toHaveLength(1);
});

test("one that never left is sent when the server is back", async () => {
  const rig = await Rig.start();
  const down = await serving(() => {});
  await down.close();
  const id = await rig.add(`${down.url}/a.zip`, { body });
  expect(await rig.problem(id)).toMatchObject({ kind: "waiting", code: "unreachable" });
  const origin = await form((exchange) => exchange.send(FILE), down.port);
  rig.engine.wake();
  await rig.delivers(id, FILE);
  expect(origin.posts).toEqual([body]);
});

test("what it redirects to is an ordinary download, until that expires", async () => {
  const rig = await Rig.start();
  let stage: "busy" | "slow" | "expired" = "busy";
  const origin = await form((x) => {
    if (x.path === "/export") return x.reply(307, { location: "/export/" });
    if (x.path === "/export/") return x.reply(303, { location: `/a.zip?${origin.posts.length}` });
    if (x.path === "/a.zip?4") return x.send(FILE);
    return stage === "slow"
      ? x.send(FILE, { stallAt: 3 * MiB })
      : x.reply(stage === "busy" ? 502 : 410);
  });
  const id = await rig.add(`${origin.url}/export`, { body, connections: 1 });
  await until(() => origin.log.length > 2);
  await rig.restart(() => (stage = "slow"));
  await rig.holds(id, 3 * MiB);
  await rig.restart(() => (stage = "expired"));
  expect(await rig.problem(id)).toMatchObject({ code: "form-sent" });
  expect(origin.posts).toEqual([body, body]);
  await rig.engine.resume([id]);
  await rig.delivers(id, FILE);
  expect(origin.sent).toBeLessThan(5 * MiB);
});
