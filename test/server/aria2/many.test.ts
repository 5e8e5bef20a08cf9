import { expect, test } from "vitest";
import { SECRET, startSluice } from "../harness";

const call = (name: string, ...params: unknown[]) => ({
  methodName: `aria2.${name}`,
  params: [`token:${SECRET}`, ...params],
});

const add = (name: string, options = {}, ...position: number[]) =>
  call("addUri", [`http://127.0.0.1:9/${name}`], { pause: "true", ...options }, ...position);

test("calls that are sent together take effect in order, and fail one by one", async () => {
  const { engine, post, dir } = await startSluice();
  const calls = [
    add("a", { dir: `${dir}/deep/down` }),
    add("b"),
    add("outside", { dir: "/" }),
    add("c"),
    call("getGlobalStat"),
    add("first", {}, 0),
    add("d"),
    call("tellWaiting", 1, 2, ["gid"]),
    call("tellWaiting", -1, 1, ["gid"]),
  ];
  const reply = await post({ id: 1, method: "system.multicall", params: [calls] });
  const [[a], [b], refusal, , [stat], , [d], [page], [last]] = (await reply.json()).result;
  expect(engine.list().map(({ name }) => name)).toEqual(["first", "a", "b", "c", "d"]);
  expect([refusal.code, stat.numWaiting]).toEqual([1, "3"]);
  expect([page, last]).toEqual([[{ gid: a }, { gid: b }], [{ gid: d }]]);
});
