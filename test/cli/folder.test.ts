import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startCli } from "../support/cli";
import { scratch, sha256, until } from "../support/engine";
import { needs } from "../support/needs";
import { freePort, startNginx } from "../support/nginx";
import { startSshd } from "../support/sshd";
import { AWKWARD_TREE, LONG_AGO, filesAt, plant, treeAt } from "../support/tree";
import { startVsftpd } from "../support/vsftpd";
import { place } from "./place";

async function site(tree: Record<string, string | Buffer>, directives = "") {
  const root = scratch();
  const pub = join(root, "pub");
  plant(pub, tree);
  const nginx = await startNginx({ root, directives: `autoindex on; ${directives}` });
  onTestFinished(() => nginx.stop());
  let seen = 0;
  const fetchedSince = () =>
    nginx
      .requests()
      .slice(seen, (seen = nginx.requests().length))
      .filter(({ method, path }) => method === "GET" && !path.endsWith("/"))
      .map(({ path }) => path)
      .toSorted();
  return { pub, fetchedSince, url: `${nginx.url}/pub/` };
}

test("without --recursive an index is saved, with a hint", async () => {
  const { url } = await site({ a: "1" });
  const { get, dir } = place();
  expect(await get(url)).toMatchObject({ code: 0, stderr: expect.stringContaining("--recursive") });
  expect(filesAt(dir)).toHaveLength(1);
  expect(await get(url, "--depth", "1")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--depth goes with --recursive"),
  });
});

test("--include, --exclude and --depth choose, and each file has a line", async () => {
  const { url } = await site({
    "a.iso": "1",
    "a.txt": "2",
    "old/b.iso": "3",
    "v/c.iso": "4",
    "v/w/d.iso": "5",
  });
  const { get, dir } = place();
  const { code, stdout } = await get(
    url,
    "-r",
    "--json",
    "--include",
    "*.iso",
    "--exclude",
    "old",
    "--depth",
    "2",
  );
  expect(code).toBe(0);
  expect(filesAt(dir)).toEqual(["pub/a.iso", "pub/v/c.iso"]);
  const paths = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).path as string);
  expect(paths.toSorted()).toEqual([join(dir, "pub/a.iso"), join(dir, "pub/v/c.iso")]);
});

test("ls prints a tree, with or without the link's last slash", async () => {
  const { url } = await site({ a: "1", "d/b": "22" });
  const ls = async (...args: string[]) => (await startCli(["ls", ...args], scratch()).ended).stdout;
  expect((await ls(url.slice(0, -1))).trim().split(/\s+/)).toEqual(["1", "a", "2", "d/b"]);
  const lines = (await ls(url, "--json", "--depth", "1")).trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { path: "d", isFolder: true },
    { path: "a", isFolder: false, size: 1 },
  ]);
});

test("--skip-existing fetches only what is new or changed, and overwrites nothing", async () => {
  const { pub, url, fetchedSince } = await site({
    same: "1",
    large: Buffer.alloc(1e6),
    "d/edited": "2",
    mine: "3",
  });
  const { get, dir } = place();
  await get(url, "-r");
  fetchedSince();
  plant(pub, { "d/edited": "x", "d/new": "4" }, new Date(+LONG_AGO - 1000));
  writeFileSync(join(dir, "pub/mine"), "!");
  expect(await get(url, "-r", "--skip-existing")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("2 files were there already"),
  });
  expect(fetchedSince()).toEqual(["/pub/d/edited", "/pub/d/new", "/pub/mine"]);
  const text = (path: string) => readFileSync(join(dir, "pub", path), "utf8");
  expect(["d/edited", "d/edited (1)", "mine", "mine (1)"].map(text)).toEqual(["2", "x", "!", "3"]);
  expect((await get(url, "-r", "--skip-existing")).code).toBe(0);
  expect(fetchedSince()).toEqual([]);
});

test("a second run mends what failed, fetches what was deleted or damaged, and forgets what has left the server", async () => {
  const sums = (text: string) =>
    `${sha256(Buffer.from(text))}  a\n${sha256(Buffer.from("?"))}  gone\n`;
  const { pub, url } = await site({ a: "1", b: "2", c: "4", gone: "3", SHA256SUMS: sums("old") });
  const { get, dir } = place();
  const args = [url, "-r", "--exclude", "SHA256SUMS"];
  expect(await get(...args)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("does not match"),
  });
  plant(pub, { SHA256SUMS: sums("1") });
  rmSync(join(dir, "pub/b"));
  writeFileSync(join(dir, "pub/c"), "");
  rmSync(join(pub, "gone"));
  expect(await get(...args)).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/gone\S+part is what had arrived/),
  });
  expect(filesAt(dir).filter((name) => !name.endsWith(".part"))).toEqual([
    "pub/a",
    "pub/b",
    "pub/c",
    "pub/c (1)",
  ]);
});

test("a tree arrives identical from Python's server", async () => {
  needs("python3");
  const root = scratch();
  plant(join(root, "pub"), { ...AWKWARD_TREE, ".hidden/.rc": "dot" });
  const port = await freePort();
  const server = spawn("python3", ["-u", "-m", "http.server", "-b", "127.0.0.1", String(port)], {
    cwd: root,
    stdio: ["ignore", "pipe", "ignore"],
  });
  onTestFinished(() => void server.kill("SIGKILL"));
  await once(server.stdout, "data");
  const { get, dir } = place();
  for (const flags of [[], ["--skip-existing"]]) {
    expect(await get(`http://127.0.0.1:${port}/pub/`, "-r", ...flags)).toMatchObject({ code: 0 });
    expect(treeAt(dir)).toEqual(treeAt(root));
  }
});

const SERVERS = {
  nginx: (root: string) => startNginx({ root, directives: "autoindex on;" }),
  vsftpd: (root: string) => startVsftpd({ root }),
  OpenSSH: (root: string) => startSshd({ root }),
};

async function served(name: keyof typeof SERVERS, tree: Record<string, string | Buffer>) {
  const root = scratch();
  plant(join(root, "pub"), tree);
  const server = await SERVERS[name](root);
  onTestFinished(() => server.stop());
  const { start, dir } = place();
  const env = "home" in server ? { HOME: server.home } : undefined;
  return { root, dir, start: (...flags: string[]) => start([`${server.url}/pub`, ...flags], env) };
}

test.each(["nginx", "vsftpd", "OpenSSH"] as const)(
  "a tree arrives identical from %s across SIGKILL, and is then known again",
  async (name) => {
    const many = Array.from({ length: 60 }, (_, n) => [
      `d${n % 7}/e${n % 3}/${n}`,
      Buffer.alloc(n * 9000, n),
    ]);
    const { root, dir, start } = await served(name, {
      ...AWKWARD_TREE,
      ...Object.fromEntries(many),
    });
    for (const lines of [1, 10, 30]) {
      const { child, output, ended } = start("-r", "--limit-rate", "8M");
      await until(() => output.stdout.split("\n").length > lines);
      child.kill("SIGKILL");
      await ended;
    }
    expect(await start("-r").ended).toMatchObject({ code: 0 });
    expect(treeAt(dir)).toEqual(treeAt(root));
    expect((await start("-r", "--skip-existing").ended).stderr).toContain(
      `${filesAt(root).length} files were there already`,
    );
    expect(treeAt(dir)).toEqual(treeAt(root));
  },
);

test.each(["vsftpd", "OpenSSH"] as const)(
  "on %s, links are followed inside the tree, and neither round nor out",
  async (name) => {
    const { root, dir, start } = await served(name, {
      "v1/a": "1",
      ".rc": "2",
      "../private/key": "3",
    });
    const links = {
      latest: "v1",
      "v1/up": "..",
      out: "../private",
      same: "v1/a",
      broken: "nowhere",
    };
    for (const [path, target] of Object.entries(links))
      symlinkSync(target, join(root, "pub", path));
    expect(await start().ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("--recursive"),
    });
    expect(await start("-r").ended).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("out was left out"),
    });
    expect(filesAt(join(dir, "pub"))).toEqual([".rc", "latest/a", "same", "v1/a"]);
  },
);
