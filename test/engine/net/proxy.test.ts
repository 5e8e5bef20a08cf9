import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { proxyFromEnvironment } from "../../../electron/engine/net/proxy";
import { MiB } from "../../../shared/units";
import { Rig, scratch, serving } from "../../support/engine";
import { startNginx } from "../../support/nginx";
import { Seeded } from "../../support/origin";
import { PROXIES, unusedPort } from "../../support/proxies";

const FILE = new Seeded("file", 3 * MiB);

async function nginx(tls: boolean) {
  const root = scratch();
  writeFileSync(join(root, "f.bin"), FILE.slice());
  const server = await startNginx({ root, tls, limitRate: 2 * MiB });
  onTestFinished(() => server.stop());
  return server;
}

describe.each(Object.entries(PROXIES))("a real %s proxy", (scheme, start) => {
  test.each([false, true])(
    "carries a download (TLS: %s), with the right password only",
    async (tls) => {
      const [port, server] = await Promise.all([start(), nginx(tls)]);
      const rig = await Rig.start({
        overrides: { caFile: server.caFile, proxy: `${scheme}://ann:wrong@127.0.0.1:${port}` },
      });
      const id = await rig.add(`${server.url}/f.bin`);
      // tinyproxy answers a wrong password with 401, which on plain HTTP could be the origin's.
      expect((await rig.problem(id)).code).toMatch(/proxy-refused|sign-in/);
      expect(server.requests()).toEqual([]);
      await rig.engine.updateSettings({ proxy: `${scheme}://ann:secret@127.0.0.1:${port}` });
      await rig.engine.resume([id]);
      await rig.delivers(id, FILE);
    },
  );
});

test.each(["http", "socks5", "socks4"])(
  "a %s proxy that cannot be used never means going direct",
  async (scheme) => {
    const proxy = `${scheme}://127.0.0.1:${await unusedPort()}`;
    const rig = await Rig.start({ systemProxy: async () => proxy });
    const origin = await serving((exchange) => exchange.send(FILE));
    expect((await rig.problem(await rig.add(origin.url))).code).toMatch(/^proxy-/);
    expect(origin.socketsOpened).toBe(0);
  },
);

test("an unknown authority is named as the cause, and trusting it mends the download", async () => {
  const [rig, server] = await Promise.all([Rig.start(), nginx(true)]);
  const id = await rig.add(`${server.url}/f.bin`);
  expect(await rig.problem(id)).toMatchObject({
    code: "certificate",
    message: expect.stringMatching(/authority that is not trusted/),
  });
  const caFile = join(rig.root, "saved-on-windows.pem");
  writeFileSync(
    caFile,
    `\ufeffMy CA\r\n${readFileSync(server.caFile!, "utf8").replaceAll("\n", "\r\n")}`,
    "utf16le",
  );
  await rig.engine.updateSettings({ caFile });
  await rig.delivers(id, FILE);
});

test("a certificate for another host is named as the cause", async () => {
  const server = await nginx(true);
  const rig = await Rig.start({ overrides: { caFile: server.caFile } });
  const problem = await rig.problem(
    await rig.add(`https://[::ffff:127.0.0.1]:${server.port}/f.bin`),
  );
  expect(problem.message).toMatch(/another host name/);
});

test("a file without certificates is refused as a setting", async () => {
  const rig = await Rig.start();
  await expect(rig.engine.updateSettings({ caFile: import.meta.filename })).rejects.toThrow(
    /holds none/,
  );
});

test.each([
  ["http://a.example/", { HTTP_PROXY: "p" }, "p"],
  ["https://a.example/", { HTTP_PROXY: "p" }, null],
  ["https://a.example/", { https_proxy: "lower", HTTPS_PROXY: "upper" }, "lower"],
  ["https://a.example/", { ALL_PROXY: "p" }, "p"],
  ["http://a.example/", { HTTP_PROXY: "p", NO_PROXY: "*" }, null],
  ["http://www.a.example/", { HTTP_PROXY: "p", NO_PROXY: "b.example, .A.example" }, null],
  ["http://data.example/", { HTTP_PROXY: "p", NO_PROXY: "a.example" }, "p"],
  ["http://a.example:81/", { HTTP_PROXY: "p", NO_PROXY: "a.example:80" }, "p"],
  ["http://127.0.0.9/", { HTTP_PROXY: "p", no_proxy: "127.0.0.0/8" }, null],
  ["http://[::1]/", { HTTP_PROXY: "p", NO_PROXY: "::1" }, null],
])("%s with %o goes through %s", (url, env, proxy) => {
  expect(proxyFromEnvironment(new URL(url), env)).toBe(proxy);
});

test("a download keeps its own proxy when it is downloaded again", async () => {
  const rig = await Rig.start();
  const [origin, proxy] = await Promise.all(
    [1, 2].map(() => serving((exchange) => exchange.send(FILE))),
  );
  const { id } = await rig.delivers(await rig.add(origin!.url, { proxy: proxy!.url }), FILE);
  await rig.engine.startOver([id]);
  await rig.delivers(id, FILE);
  expect(origin!.log).toEqual([]);
});
