import { expect, test } from "vitest";
import { newSecret, startServer } from "../../electron/server";
import { BEARER, SECRET, send, startOrigin, startSluice } from "./harness";

async function withTwoFiles(options) {
  const origin = await startOrigin({ "a.html": "<script>1</script>", "b.txt": "b" });
  const sluice = await startSluice(options);
  const ids = [await sluice.add(`${origin.url}/a.html`), await sluice.add(`${origin.url}/b.txt`)];
  for (const id of ids) await sluice.finished(id);
  return { ...sluice, ids };
}

test("every route needs the secret", async () => {
  const { address, ids } = await withTwoFiles();
  const paths = ["/downloads", `/downloads/${ids[0]}`, `/downloads/${ids[0]}/content`, "/other"];
  const wrong = ["Bearer", `Bearer ${SECRET}x`, `Bearer ${SECRET.slice(1)}`, `Basic ${SECRET}`];
  for (const path of paths) {
    for (const headers of [{}, ...wrong.map((authorization) => ({ authorization }))]) {
      const reply = await send(address + path, headers);
      expect(reply.status).toBe(401);
      expect(reply.headers["www-authenticate"]).toMatch(/^Bearer/);
      expect(reply.headers["access-control-allow-origin"]).toBeUndefined();
    }
  }
  expect((await send(`${address}/downloads`, { authorization: `bearer ${SECRET}` })).status).toBe(
    200,
  );
});

test("only a loopback Host is answered", async () => {
  const { get } = await startSluice();
  for (const host of ["localhost", "LOCALHOST:1", "127.0.0.1:6800", "[::1]:6800"]) {
    expect((await get("/downloads", { host })).status).toBe(200);
  }
  for (const host of ["example.test", "localhost.example.test", "127.0.0.1.example.test:80"]) {
    expect((await get("/downloads", { host })).status).toBe(403);
    expect((await get("/jsonrpc", { host }, "POST")).status).toBe(403);
    const upgrade = { host, connection: "Upgrade", upgrade: "websocket" };
    expect((await get("/jsonrpc", upgrade)).status).toBe(403);
  }
});

test("a stream link reads its one download and nothing else", async () => {
  const { server, address, ids, post } = await withTwoFiles();
  const link = server.streamUrl(ids[1]);
  const token = new URL(link).searchParams.get("token");
  expect(link).not.toContain(SECRET);
  expect((await send(link)).body.toString()).toBe("b");

  for (const path of [`/downloads/${ids[0]}/content`, `/downloads/${ids[1]}`, "/downloads"]) {
    expect((await send(`${address}${path}?token=${token}`)).status).toBe(401);
    expect((await send(address + path, { authorization: `Bearer ${token}` })).status).toBe(401);
  }
  const reply = await post({ id: 1, method: "aria2.getVersion", params: [`token:${token}`] });
  expect((await reply.json()).error.message).toBe("Unauthorized");
});

test("a new secret ends old stream links", async () => {
  const { engine, server, ids } = await withTwoFiles();
  const link = server.streamUrl(ids[0]);
  await server.close();
  const next = await startServer({ engine, port: server.port, secret: newSecret(), remote: false });
  expect((await send(link).finally(() => next.close())).status).toBe(401);
});

test("a downloaded page cannot run in a browser", async () => {
  const { server, ids } = await withTwoFiles();
  expect((await send(server.streamUrl(ids[0]))).headers).toMatchObject({
    "content-type": expect.stringContaining("text/html"),
    "content-security-policy": expect.stringMatching(/^sandbox;/),
    "x-content-type-options": "nosniff",
  });
});

test("unknown routes, downloads and methods are refused with a reason", async () => {
  const { get } = await startSluice({ remote: false });
  for (const [path, method, status] of [
    ["/", "GET", 404],
    ["//downloads", "GET", 404],
    ["/downloads/0123456789abcdef", "GET", 404],
    ["/downloads/%ff/content", "GET", 404],
    ["/downloads", "DELETE", 405],
    ["/jsonrpc", "POST", 404],
  ]) {
    const reply = await get(path, {}, method);
    expect([reply.status, reply.json()]).toEqual([status, { errors: [expect.any(String)] }]);
  }
});

test("an offer to upgrade to HTTP/2 is passed over", async () => {
  const { address } = await startSluice();
  const offer = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "" };
  const reply = await send(`${address}/downloads`, { ...BEARER, ...offer });
  expect([reply.status, reply.json()]).toEqual([200, []]);
});

test("it does not start on a port in use, or without a secret", async () => {
  const { engine, server } = await startSluice();
  const options = { engine, port: server.port, secret: SECRET, remote: true };
  await expect(startServer(options)).rejects.toThrow(`Port ${server.port} is in use`);
  await expect(startServer({ ...options, port: 0, secret: " " })).rejects.toThrow(/not be empty/);
});
