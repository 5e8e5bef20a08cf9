import { once } from "node:events";
import { mkdir, mkdtemp, realpath, rm, writeFile } from "node:fs/promises";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, vi } from "vitest";
import { openEngine } from "../../electron/engine";
import { startServer } from "../../electron/server";
import { JOIN_WORKER } from "../support/engine";
import { nginxPath, startNginx } from "../support/nginx";

export const SECRET = "open-sesame";
export const BEARER = { authorization: `Bearer ${SECRET}` };

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

export async function tempDir() {
  const dir = await realpath(await mkdtemp(join(tmpdir(), "sluice-server-")));
  onTestFinished(() => rm(dir, { recursive: true, force: true }));
  return dir;
}

/** Real nginx. Each file is also below /slow/, below /stuck/, and without ranges below /plain/. */
export async function startOrigin(files = {}, directives = "") {
  const root = await tempDir();
  for (const [name, bytes] of Object.entries(files)) await writeFile(join(root, name), bytes);
  const nginx = await startNginx({
    root,
    directives: `
      location /slow/ { alias "${nginxPath(root)}/"; limit_rate 64k; }
      location /stuck/ { alias "${nginxPath(root)}/"; limit_rate 2k; }
      location /plain/ { alias "${nginxPath(root)}/"; limit_rate 256k; max_ranges 0; }
      ${directives}`,
  });
  onTestFinished(() => nginx.stop());
  return { ...nginx, root };
}

/** Resolves with the reply's head. Unlike `fetch`, it sends exactly the headers that it is given. */
export async function open(url, headers = {}, method = "GET") {
  const [response] = await once(request(url, { method, headers, agent: false }).end(), "response");
  return response;
}

export async function send(url, headers = {}, method = "GET") {
  const response = await open(url, headers, method);
  const body = await buffer(response);
  const json = () => JSON.parse(body.toString());
  return { status: response.statusCode, headers: response.headers, body, json };
}

/** Calls aria2's methods by POST. `call` gives the result or throws; `reply` gives either. */
export function rpcClient(address) {
  const post = (body) =>
    fetch(`${address}/jsonrpc`, {
      method: "POST",
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
  const reply = async (name, ...params) => {
    const method = `aria2.${name}`;
    const body = { jsonrpc: "2.0", id: "1", method, params: [`token:${SECRET}`, ...params] };
    return (await post(body)).json();
  };
  const call = async (name, ...params) => {
    const { result, error } = await reply(name, ...params);
    if (error) throw new Error(error.message);
    return result;
  };
  const reaches = (gid, status) =>
    eventually(async () => expect(await call("tellStatus", gid)).toMatchObject({ status }));
  return { post, reply, call, reaches };
}

/** The real engine behind the real server, both closed when the test ends. */
export async function startSluice(options = {}) {
  const home = await tempDir();
  const dir = join(home, "downloads");
  await mkdir(dir);
  const engine = await openEngine({
    storeFile: join(home, "queue.db"),
    defaultDownloadDir: dir,
    systemProxy: async () => null,
    joinWorker: JOIN_WORKER,
  });
  onTestFinished(() => engine.close());
  const server = await startServer({ engine, port: 0, secret: SECRET, remote: true, ...options });
  onTestFinished(() => server.close());

  const address = `http://127.0.0.1:${server.port}`;
  const add = async (url, fields = {}) => (await engine.add([{ url, ...fields }]))[0].id;
  const finished = (id) => eventually(() => expect(engine.get(id).state.kind).toBe("done"));
  const get = (path, headers = {}, method = "GET") =>
    send(address + path, { ...BEARER, ...headers }, method);
  return { home, dir, engine, server, address, add, finished, get, ...rpcClient(address) };
}
