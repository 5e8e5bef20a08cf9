import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import Aria2 from "aria2";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { MiB } from "../../../shared/units";
import { SECRET, eventually, send, startOrigin, startSluice } from "../harness";

const FILE = randomBytes(2 * MiB);
const TOKEN = `token:${SECRET}`;

async function connect({ server }) {
  const socket = new WebSocket(`ws://127.0.0.1:${server.port}/jsonrpc`);
  const messages = [];
  socket.on("message", (data) => messages.push(JSON.parse(data)));
  await once(socket, "open");
  const ask = async (method, ...params) => {
    const id = messages.length;
    socket.send(JSON.stringify({ id, method, params }));
    await eventually(() => expect(messages.some((message) => message.id === id)).toBe(true));
  };
  return { socket, ask, notifications: () => messages.filter(({ method }) => method) };
}

test("npm's aria2 client drives downloads over WebSocket and hears all five events", async () => {
  const { url } = await startOrigin({ "a.bin": FILE });
  const { server, dir, engine } = await startSluice();
  const client = new Aria2({ host: "localhost", port: server.port, secret: SECRET });
  await client.open();
  const heard = [];
  for (const name of await client.listNotifications()) {
    client.on(name, ([{ gid }]) => heard.push([name.replace("onDownload", ""), gid]));
  }
  const hears = (gid, ...names) =>
    eventually(() =>
      expect(heard.filter(([, id]) => id === gid).map(([name]) => name)).toEqual(names),
    );

  const gid = await client.call("addUri", [`${url}/a.bin`], { "max-download-limit": "10K" });
  await hears(gid, "Start");
  await client.call("pause", gid);
  await client.multicall([
    ["changeOption", gid, { "max-download-limit": "0" }],
    ["unpause", gid],
  ]);
  await hears(gid, "Start", "Pause", "Start", "Complete");
  expect((await readFile(join(dir, "a.bin"))).equals(FILE)).toBe(true);

  await hears(await client.call("addUri", [`${url}/missing`]), "Start", "Error");
  const removers = [
    (id) => client.call("remove", id),
    (id) => engine.remove([id], { deleteData: true }),
  ];
  for (const remove of removers) {
    const stuck = await client.call("addUri", [`${url}/stuck/a.bin`]);
    await hears(stuck, "Start");
    await remove(stuck);
    await hears(stuck, "Start", "Stop");
    expect(await client.call("tellStatus", stuck, ["status"])).toEqual({ status: "removed" });
  }
  await client.close();
});

test("only sockets that have shown the secret are notified", async () => {
  const { url } = await startOrigin({ "a.bin": "a" });
  const sluice = await startSluice();
  const [trusted, stranger] = [await connect(sluice), await connect(sluice)];
  await trusted.ask("system.multicall", [{ methodName: "aria2.getVersion", params: [TOKEN] }]);
  await stranger.ask("aria2.getVersion", "token:wrong");
  await sluice.finished(await sluice.add(`${url}/a.bin`));
  await eventually(() => expect(trusted.notifications()).toHaveLength(2));
  await stranger.ask("system.listMethods");
  expect(stranger.notifications()).toEqual([]);
});

test("no method works without the secret, and the app hears only of those with it", async () => {
  const [onClientHeard, onHandOff] = [vi.fn(), vi.fn()];
  const { post, call, get } = await startSluice({ onClientHeard, onHandOff });
  const { result } = await (await post({ id: 1, method: "system.listMethods" })).json();
  for (const method of result.filter((name) => name.startsWith("aria2."))) {
    for (const params of [[], ["token:"], [SECRET], [[TOKEN]], [`${TOKEN} `]]) {
      const { error } = await (await post({ id: 1, method, params })).json();
      expect(error).toEqual({ code: 1, message: "Unauthorized" });
    }
  }
  expect(onClientHeard).not.toHaveBeenCalled();

  const id = await call("addUri", ["http://127.0.0.1:9/a"], { pause: true });
  expect(onClientHeard).toHaveBeenCalledOnce();
  expect(onHandOff).toHaveBeenCalledExactlyOnceWith([expect.objectContaining({ id })]);
  expect((await get(`/downloads/${id}`)).json()).toMatchObject({ id, state: "paused" });
});

test("a browser's preflight is answered", async () => {
  const { address, post } = await startSluice();
  const headers = { origin: "moz-extension://x", "access-control-request-headers": "content-type" };
  expect(await send(`${address}/jsonrpc`, headers, "OPTIONS")).toMatchObject({
    status: 200,
    headers: {
      "access-control-allow-origin": "*",
      "access-control-allow-methods": expect.stringContaining("POST"),
      "access-control-allow-headers": "content-type",
    },
  });
  expect((await post("{")).headers.get("access-control-allow-origin")).toBe("*");
});

test("a body over 8 MiB is refused, however it is sent", async () => {
  const sluice = await startSluice();
  const padded = (size) =>
    JSON.stringify({ id: 1, method: "aria2.getVersion", params: [TOKEN] }).padEnd(size);
  expect((await sluice.post(padded(8 * MiB))).status).toBe(200);
  expect((await sluice.post(padded(8 * MiB + 1))).status).toBe(413);
  const chunked = { method: "POST", duplex: "half", body: new Blob([padded(9 * MiB)]).stream() };
  expect((await fetch(`${sluice.address}/jsonrpc`, chunked)).status).toBe(413);

  const { socket } = await connect(sluice);
  socket.send(padded(8 * MiB + 1));
  expect((await once(socket, "close"))[0]).toBe(1009);
  const { error } = await (await sluice.post(Array.from({ length: 10_001 }, () => 0))).json();
  expect(error.message).toMatch(/at most 10000 calls/);
});

test("any parameters get a result or an error in our own words", async () => {
  const { post, call } = await startSluice();
  const gid = await call("addUri", ["http://127.0.0.1:9/a"], { pause: "true" });
  const { result } = await (await post({ id: 1, method: "system.listMethods" })).json();
  // Without these the one download stays there, and stays paused.
  const methods = result.filter((name) => !/unpause|remove/i.test(name));
  const names = fc.constantFrom("header", "out", "split", "checksum", "referer", "http-passwd");
  const param = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(names, fc.jsonValue()));
  const params = fc.tuple(fc.oneof(fc.constant(gid), param), fc.array(param, { maxLength: 4 }));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...methods), params, async (method, [first, rest]) => {
      const response = await post({ id: 7, method, params: [TOKEN, first, ...rest] });
      const reply = await response.json();
      expect([reply.id, response.status]).toEqual([7, "result" in reply ? 200 : 400]);
      expect(reply.error?.message ?? "").not.toMatch(/undefined|not a function|not iterable/);
    }),
    { seed: 7, numRuns: 200 },
  );
});
