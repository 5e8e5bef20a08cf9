import { join } from "node:path";
import { expect, test } from "vitest";
import { startOrigin, startSluice } from "../harness";

/** They stay paused, so nothing is ever asked of this address. */
const paused = (count) =>
  Array.from({ length: count }, (_, n) => ({ url: `http://127.0.0.1:9/${n}`, paused: true }));

const idsOf = (reply) => reply.json().map(({ id }) => id);

test("lists downloads, and gives one", async () => {
  const origin = await startOrigin({ "a.txt": "hello" });
  const { add, finished, get, dir } = await startSluice();
  const id = await add(`${origin.url.replace("//", "//user:hunter2@")}/a.txt`);
  await finished(id);
  const expected = {
    id,
    name: "a.txt",
    url: `${origin.url}/a.txt`,
    state: "done",
    size: 5,
    bytes_done: 5,
    speed: 0,
    path: join(dir, "a.txt"),
    created_at: expect.stringMatching(/^\d{4}-.*Z$/),
    error: null,
  };
  const list = await get("/downloads");
  expect([list.status, list.json()]).toEqual([200, [expected]]);
  expect(list.headers["accept-ranges"]).toBe("id, created_at");
  expect((await get(`/downloads/${id}`)).json()).toEqual(expected);
});

test("bounds are inclusive unless a bracket says otherwise", async () => {
  const { engine, get } = await startSluice();
  const added = await engine.add(paused(5));
  const [a, b, c, d, e] = added.map(({ id }) => id).toSorted((x, y) => (x < y ? -1 : 1));
  for (const [range, expected] of [
    ["id ..", [a, b, c, d, e]],
    [`id ${b}..${d}`, [b, c, d]],
    [`id ]${b}..${d}[`, [c]],
    [`id ..${b}`, [a, b]],
    [`id ]${d}..z[; max=100`, [e]],
    [`id ]${d}..; order=desc`, [c, b, a]],
    [`id ${d}..${b}[; order=desc`, [d, c]],
    [`id ]${b}..${d}; order=desc`, [d, c]],
    ["id ..; max=5", [a, b, c, d, e]],
    [`id ]${e}..`, []],
    ["created_at ..2001-01-01", []],
    ["created_at 2999-01-01T00:00:00+02:00..", []],
  ]) {
    const reply = await get("/downloads", { range });
    expect([reply.status, idsOf(reply), reply.headers["next-range"]], range).toEqual([
      200,
      expected,
      undefined,
    ]);
  }
  expect(await get("/downloads", { range: `id ..${e}[; max=2` })).toMatchObject({
    status: 206,
    headers: { "content-range": `id ${a}..${b}; max=2`, "next-range": `id ]${b}..${e}[; max=2` },
  });
});

test.each(["id ..", "id ..; order=desc", "created_at ..", "created_at ..; order=desc"])(
  "paging by %s neither skips nor repeats while downloads are added",
  async (start) => {
    const { engine, get } = await startSluice();
    const before = (await engine.add(paused(50))).map(({ id }) => id);
    const seen = [];
    for (let range = `${start}; max=7`; range;) {
      const reply = await get("/downloads", { range });
      seen.push(...idsOf(reply));
      range = reply.headers["next-range"];
      expect(reply.status).toBe(range ? 206 : 200);
      await engine.add(paused(2));
    }
    expect(new Set(seen).size).toBe(seen.length);
    expect(seen).toEqual(expect.arrayContaining(before));
  },
);

test("a malformed header gets 400 and its reason", async () => {
  const { get } = await startSluice();
  for (const [range, reason] of [
    ["bytes=0-5", /should look like/],
    ["id", /should look like/],
    ["id [a..z]", /should look like/],
    ["name ..", /field must be id or created_at/],
    ["id a..b..c", /not an id/],
    ["id ..; max=0", /max=0 is not/],
    ["id ..; max=many", /max=many is not/],
    ["id ..; order=up", /order=up is not/],
    ["created_at yesterday..", /not a time/],
    ["created_at 2026-13-45..", /not a time/],
  ]) {
    const reply = await get("/downloads", { range });
    expect([reply.status, reply.json()]).toEqual([
      400,
      { errors: [expect.stringMatching(reason)] },
    ]);
  }
});
