import { execFileSync, spawn } from "node:child_process";
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { knownKeys } from "../../../electron/engine/protocols/sftp/known-hosts";
import { type Site, blankSite, parseFingerprint } from "../../../shared/sites";
import { KiB, MiB } from "../../../shared/units";
import { Rig, scratch, sha256, until } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { clientOf, read, stubHome } from "../../support/protocols";
import { type SftpScript, scriptedSftp } from "../../support/scripted-sftp";
import { type SshKey, makeSshKey, startSshd } from "../../support/sshd";

const FILE = new Seeded("sftp", 6 * MiB);
const HELLO = Buffer.from("hello");

async function sshd(settings?: string[]) {
  const root = scratch();
  writeFileSync(join(root, "a.txt"), "hello");
  const server = await startSshd({ root, settings });
  onTestFinished(() => server.stop());
  stubHome(server.home);
  const text = (site: Partial<Site> = {}) =>
    clientOf({ sites: [{ ...blankSite(server.origin), ...site }] })
      .locate(`${server.url}/a.txt`)
      .text();
  return { ...server, root, text, knownHosts: join(server.home, ".ssh", "known_hosts") };
}

const pinOf = ({ fingerprint }: SshKey) => ({ pins: [parseFingerprint(fingerprint)!] });

describe("host keys", () => {
  test.each([
    ["a.test,b.test", "b.test", true],
    ["*.test,!b.test", "b.test", false],
    ["*.TEST,!b.test", "a.test", true],
    ["a?test", "a.test", true],
    ["a.test", "[a.test]:2222", false],
    ["[*.test]:2222", "[a.test]:2222", true],
    ["#a.test,a.test", "a.test", false],
    ["@cert-authority a.test", "a.test", false],
  ])("the line for %s, asked about %s", (hosts, name, isKnown) =>
    expect(knownKeys(`\r\n${hosts}\tssh-rsa AAAA note\r\n`, name)).toHaveLength(Number(isKnown)),
  );

  test("a hashed line of the server's second type is enough", async () => {
    const { knownHosts, hostKeys, port, text } = await sshd();
    writeFileSync(knownHosts, `[127.0.0.1]:${port} ${hostKeys.ecdsa.line}\n`);
    execFileSync("ssh-keygen", ["-H", "-f", knownHosts], { stdio: "ignore" });
    expect(readFileSync(knownHosts, "utf8")).toMatch(/^\|1\|/);
    expect(await text()).toBe("hello");
  });

  test("an unknown one waits for a pin, of any type, and known_hosts is not written", async () => {
    const { knownHosts, hostKeys, origin, url, text, userKey } = await sshd();
    rmSync(knownHosts);
    const rig = await Rig.start();
    const id = await rig.add(`${url}/a.txt`);
    const { pins } = pinOf(hostKeys.ed25519);
    expect(await rig.problem(id)).toMatchObject({
      code: "unknown-host-key",
      origin,
      fingerprint: pins[0],
    });
    await rig.engine.updateSettings({ sites: [{ ...blankSite(origin), pins }] });
    await rig.delivers(id, HELLO);
    expect(await text(pinOf(hostKeys.ecdsa))).toBe("hello");
    await expect(text(pinOf(userKey))).rejects.toMatchObject({ code: "changed-host-key" });
    expect(existsSync(knownHosts)).toBe(false);
  });

  test("a changed or revoked one is refused, pinned or not", async () => {
    const { knownHosts, hostKeys, port, text, userKey, logins } = await sshd();
    for (const [line, cause] of [
      [`[127.0.0.1]:${port} ${userKey.line}`, /not the one in known_hosts/],
      [`@revoked * ${hostKeys.ed25519.line}`, /revoked/],
    ] as const) {
      writeFileSync(knownHosts, line);
      await expect(text()).rejects.toThrow(cause);
      await expect(text(pinOf(hostKeys.ed25519))).rejects.toMatchObject({
        code: "changed-host-key",
      });
    }
    expect(logins()).toBe(0);
  });
});

describe("keys", () => {
  test("a named key is the only one offered, and says what is wrong with it", async () => {
    const { text, authorize, home } = await sshd();
    const key = makeSshKey(join(home, "locked"), "rsa", "open sesame");
    const site = { keyFile: key.file, keyPassword: "open sesame" };
    await expect(text(site)).rejects.toThrow(/did not accept any SSH key.*only SSH keys/);
    authorize(key);
    expect(await text(site)).toBe("hello");
    await expect(text({ ...site, keyPassword: "" })).rejects.toThrow(/needs a password/);
    await expect(text({ ...site, keyPassword: "x" })).rejects.toThrow(/password is wrong/);
    await expect(text({ keyFile: `${key.file}.pub` })).rejects.toThrow(/public half/);
    await expect(text({ keyFile: join(home, "absent") })).rejects.toMatchObject({
      code: "ssh-key",
    });
  });

  test("an agent signs, and one that has gone is passed over", async () => {
    const { text, home, userKey } = await sshd();
    const socket = join(home, "agent");
    stubHome(home, socket);
    expect(await text()).toBe("hello");
    const agent = spawn("ssh-agent", ["-D", "-a", socket], { stdio: "ignore" });
    onTestFinished(() => void agent.kill());
    await until(() => existsSync(socket));
    renameSync(userKey.file, join(home, "elsewhere"));
    execFileSync("ssh-add", [join(home, "elsewhere")], { stdio: "ignore" });
    expect(await text()).toBe("hello");
  });
});

describe("a scripted server", () => {
  async function scripted(script: Partial<SftpScript>, password = "secret") {
    stubHome();
    const server = await scriptedSftp({ file: Buffer.from("hello"), ...script });
    const sites = [{ ...blankSite(`sftp://${server.host}`), ...pinOf(server.hostKey) }];
    const link = `sftp://ann:${password}@${server.host}/f`;
    return { ...server, link, file: clientOf({ sites }).locate(link) };
  }

  test.each(["password", "keyboard-interactive"] as const)(
    "takes a %s once, after its key is accepted",
    async (method) => {
      expect(await (await scripted({ method })).file.text()).toBe("hello");
      const { file, link, passwords } = await scripted({ method }, "wrong");
      await expect(clientOf().locate(link).ask()).rejects.toMatchObject({
        code: "unknown-host-key",
      });
      expect(passwords).toEqual([]);
      expect(await Promise.all([file.ask(), file.ask(), file.ask()])).toMatchObject(
        Array(3).fill({ reason: "sign-in" }),
      );
      expect(passwords).toEqual(["wrong"]);
    },
  );

  test("may send short reads out of order", async () => {
    const bytes = FILE.slice(0, 300 * KiB);
    const { file } = await scripted({ file: bytes, mostBytes: 10_007 });
    expect(sha256(await read(await file.open([5, Infinity])))).toBe(sha256(bytes.subarray(5)));
  });

  test("whose file is shorter than it says has not sent it whole", async () => {
    await expect((await scripted({ size: 9 })).file.text()).rejects.toThrow(/ended early/);
  });

  test("that calls a file empty is read to the end", async () => {
    expect(await (await scripted({ size: 0 })).file.text()).toBe("hello");
  });
});

describe("sessions", () => {
  test("many files share one, from the home folder too", async () => {
    const { url, root, logins } = await sshd(["MaxSessions 1", "MaxStartups 2"]);
    const { locate } = clientOf();
    const texts = await Promise.all(
      Array.from({ length: 30 }, () => locate(`${url.replace(root, "/~")}/a.txt`).text()),
    );
    expect(texts).toEqual(Array(30).fill("hello"));
    expect(logins()).toBe(1);
  });

  test.each([
    ["a strict MaxStartups", ["MaxStartups 1"]],
    ["AES-CTR, with keys that are renewed", ["Ciphers aes128-ctr", "RekeyLimit 1M"]],
    ["AES-GCM, with keys that are renewed", ["RekeyLimit 1M"]],
  ])("ranges arrive side by side under %s", async (_, settings) => {
    const { url, root } = await sshd(settings);
    writeFileSync(join(root, "f.bin"), FILE.slice());
    const { open } = clientOf().locate(`${url}/f.bin`);
    const parts = await Promise.all(
      [0, 2, 4].map(async (at) => read(await open([at * MiB, (at + 2) * MiB]))),
    );
    expect(sha256(Buffer.concat(parts))).toBe(FILE.digest());
  });
});
