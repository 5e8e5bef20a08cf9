import { readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MiB } from "../../shared/units";
import { startCli } from "../support/cli";
import { scratch, sha256, until } from "../support/engine";
import { Seeded } from "../support/origin";
import { scriptedFtp } from "../support/scripted-ftp";
import { makeSshKey, startSshd } from "../support/sshd";
import { startVsftpd } from "../support/vsftpd";
import { httpProxy, plainServer } from "../support/wire";

const FILE = new Seeded("cli", 8 * MiB);

async function start<Server extends { stop(): Promise<void> }>(
  begin: (options: { root: string }) => Promise<Server>,
) {
  const root = scratch();
  writeFileSync(join(root, "f.bin"), FILE.slice());
  const server = await begin({ root });
  onTestFinished(() => server.stop());
  return server;
}

test.each(["ftp", "sftp"])("a download over %s goes on after SIGKILL", async (scheme) => {
  const server = scheme === "ftp" ? await start(startVsftpd) : await start(startSshd);
  const [home, dir] = ["home" in server ? server.home : scratch(), scratch()];
  const args = ["get", `${server.url}/f.bin`, "--dir", dir];
  const first = startCli([...args, "--limit-rate", "2M"], home);
  const held = () => readdirSync(dir).map((name) => readFileSync(join(dir, name)))[0];
  await until(() =>
    held()
      ?.subarray(3 * MiB, 3 * MiB + 99)
      .equals(FILE.slice(3 * MiB, 3 * MiB + 99)),
  );
  first.child.kill("SIGKILL");
  await first.ended;
  const { ino } = statSync(join(dir, readdirSync(dir)[0]!));
  expect(await startCli(args, home).ended).toMatchObject({ code: 0 });
  expect([sha256(held()!), statSync(join(dir, "f.bin")).ino]).toEqual([FILE.digest(), ino]);
  if ("commands" in server)
    expect(server.commands().filter((command) => command === "REST 0").length).toBeLessThan(4);
});

test("an unknown host key is shown as ssh-keygen shows it, and --pin and --identity take over", async () => {
  const { url, home, hostKeys, userKey, authorize } = await start(startSshd);
  const { fingerprint } = hostKeys.ed25519;
  rmSync(join(home, ".ssh", "known_hosts"));
  renameSync(userKey.file, join(home, "unused"));
  const get = (...flags: string[]) => startCli(["get", `${url}/f.bin`, ...flags], home).ended;
  expect(await get()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`--pin ${fingerprint}`),
  });
  expect(await get("--pin", fingerprint)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--identity"),
  });
  authorize(makeSshKey(join(home, "key"), "ecdsa", "open sesame"));
  expect(
    await get("--pin", fingerprint, "--identity", "key", "--key-password", "open sesame"),
  ).toMatchObject({ code: 0 });
});

test("ftp_proxy carries FTP", async () => {
  const [{ url }, proxy] = await Promise.all([scriptedFtp({ files: { a: "hello" } }), httpProxy()]);
  expect(
    await startCli(["get", `${url}/a`], scratch(), { ftp_proxy: proxy.url }).ended,
  ).toMatchObject({ code: 0 });
  expect(proxy.targets).toHaveLength(2);
});

test("a download over HTTP loads neither protocol", async () => {
  const home = scratch();
  const probe = join(home, "probe.cjs");
  writeFileSync(probe, 'process.on("exit", () => console.log(Object.keys(require.cache).join()));');
  const { host } = await plainServer();
  const { stdout } = await startCli(["get", `http://${host}/a.txt`], home, {
    NODE_OPTIONS: `--require ${JSON.stringify(probe)}`,
  }).ended;
  expect(stdout).toContain("program.cjs");
  expect(stdout).not.toContain("ftp.cjs");
});
