import { once } from "node:events";
import { mkdirSync, symlinkSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { type Socket, connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Folder } from "../../../electron/engine/protocols/protocol";
import { blankSite } from "../../../shared/sites";
import { GiB, MiB } from "../../../shared/units";
import { Rig, scratch, sha256 } from "../../support/engine";
import { metalinkOf } from "../../support/metalink";
import { Seeded, bytesOf } from "../../support/origin";
import { clientOf, read, stubHome } from "../../support/protocols";
import { PROXIES } from "../../support/proxies";
import { type Turn, scriptedFtp } from "../../support/scripted-ftp";
import { startSshd } from "../../support/sshd";
import { startVsftpd } from "../../support/vsftpd";
import { httpProxy, listen, plainServer } from "../../support/wire";
import { zipOf } from "../../support/zip";

const FILE = new Seeded("servers", 4 * MiB);
const HELLO = Buffer.from("hello");
const PAGE = Buffer.from(
  '<!doctype html><meta http-equiv="refresh" content="0; url=f.bin"><form><input type="password">',
);

async function start(scheme: "ftp" | "ftpes" | "ftps" | "sftp") {
  const root = scratch();
  writeFileSync(join(root, "f.bin"), FILE.slice());
  const server = await (scheme === "sftp" ? startSshd({ root }) : startVsftpd({ root, scheme }));
  onTestFinished(() => server.stop());
  stubHome("home" in server ? server.home : undefined);
  return { root, url: server.url, caFile: "caFile" in server ? server.caFile : undefined };
}

const redirectingTo = (location: string) =>
  plainServer((_request, response) => response.writeHead(302, { location }).end());

describe.each(["ftp", "ftpes", "sftp"] as const)("%s", (scheme) => {
  test("lists a folder, and each child's link gives that child", async () => {
    const { root, url, caFile } = await start(scheme);
    const dir = join(root, "a [b]*");
    mkdirSync(join(dir, "-empty"), { recursive: true });
    const names = [
      "-l",
      " lead",
      ".hidden",
      "100% #1?",
      "a%20b",
      "*",
      "a\\b",
      "a;type=i",
      "é 日本",
    ];
    for (const name of names) writeFileSync(join(dir, name), name);
    writeFileSync(Buffer.concat([Buffer.from(dir), Buffer.from("/caf\xe9", "latin1")]), "café");
    symlinkSync("../f.bin", join(dir, "to file"));
    symlinkSync("..", join(dir, "up"));
    symlinkSync("absent", join(dir, "broken"));
    const { locate } = clientOf({ caFile });
    const { children, realPath } = (await locate(`${url}/a%20%5Bb%5D*`).list()) as Folder;
    const child = (name: string) => children.find((other) => other.name === name)!;
    expect(realPath).toBe(dir);
    expect(children.map(({ name }) => name).toSorted()).toEqual(
      [...names, "café", "-empty", "to file", "up"].toSorted(),
    );
    expect(child("café").url).toMatch(/\/caf%E9$/);
    expect(child("to file")).toMatchObject({ isFolder: false, size: FILE.size });
    for (const name of [...names, "café"]) expect(await locate(child(name).url).text()).toBe(name);
    expect(await locate(child("up").url).list()).toMatchObject({ realPath: root });
    expect(await locate(child("-empty").url).list()).toMatchObject({ children: [] });
  });

  test("tells files, folders and what is not there apart", async () => {
    const { root, url, caFile } = await start(scheme);
    mkdirSync(join(root, "d"));
    utimesSync(join(root, "f.bin"), 1e9, 1e9);
    const { locate } = clientOf({ caFile });
    const folder = {
      reason: "folder",
      problem: { code: "folder", message: "This link is a folder." },
    };
    for (const path of ["/", "/d", "/d/"]) {
      expect(await locate(url + path).ask()).toMatchObject(folder);
      expect(await locate(url + path).stat()).toMatchObject(folder);
    }
    expect(await locate(`${url}/f.bin`).stat()).toEqual({ size: FILE.size, modified: 1e12 });
    expect(await locate(`${url}/f.bin`).list()).toBeNull();
    expect(await locate(`${url}/absent`).stat()).toMatchObject({ reason: "gone" });
    expect(await locate(`${url}/absent/`).list()).toMatchObject({ reason: "gone" });
  });

  test("reads past 4 GiB", async () => {
    const { root, url, caFile } = await start(scheme);
    truncateSync(join(root, "f.bin"), 5 * GiB);
    writeFileSync(join(root, "f.bin"), "the end", { flag: "a" });
    const body = await clientOf({ caFile })
      .locate(`${url}/f.bin`)
      .open([5 * GiB, Infinity]);
    expect([body.facts.size, String(await read(body))]).toEqual([5 * GiB + 7, "the end"]);
  });

  test("saves a page as the file that it is, and takes a member out of a ZIP", async () => {
    const { root, url, caFile } = await start(scheme);
    const rig = await Rig.start({ overrides: { caFile } });
    for (const name of ["page.zip", "page"]) {
      writeFileSync(join(root, name), PAGE);
      expect(await rig.delivers(await rig.add(`${url}/${name}`), PAGE)).toMatchObject({
        name,
        notice: null,
      });
    }
    writeFileSync(join(root, "a.zip"), bytesOf(zipOf({ first: HELLO, "f.bin": FILE })));
    const [member] = await rig.engine.addMembers({ url: `${url}/a.zip` }, ["f.bin"]);
    await rig.delivers(member!.id, FILE);
  });
});

describe.each(["ftp", "ftpes", "ftps", "sftp"] as const)("%s", (scheme) => {
  test.each(Object.entries(PROXIES))(
    "goes through a real %s proxy, or not at all",
    async (kind, startProxy) => {
      const { url, caFile } = await start(scheme);
      const through = async (password: string) =>
        clientOf({ caFile, proxy: `${kind}://ann:${password}@127.0.0.1:${port}` })
          .locate(`${url}/f.bin`)
          .open([9, 99]);
      const port = await startProxy();
      expect(await read(await through("secret"))).toEqual(FILE.slice(9, 99));
      await expect(through("wrong")).rejects.toMatchObject({ code: "proxy-refused" });
    },
  );
});

describe("a proxy", () => {
  test("carries FTP's data as well as its commands", async () => {
    const [{ url, sockets }, proxy] = await Promise.all([
      scriptedFtp({ files: { a: "hello" } }),
      httpProxy(),
    ]);
    expect(await clientOf({ proxy: proxy.url }).locate(`${url}/a`).text()).toBe("hello");
    expect([sockets.length, new Set(proxy.targets).size]).toEqual([1, 2]);
  });

  /** A proxy that has the whole of a file before the server has said that it is coming. */
  async function hasty(kind: string, port: number, file: Buffer, isJoined: boolean) {
    const passed = Buffer.from(
      kind === "http" ? "HTTP/1.1 200 OK\r\n\r\n" : "\x05\0\0\x01\0\0\0\0\0\0",
    );
    let connections = 0;
    const serve = async (socket: Socket) => {
      const isData = connections++ > 0;
      await once(socket, "data");
      if (kind === "socks5") {
        socket.write("\x05\0");
        await once(socket, "data");
      }
      if (isData && isJoined) return socket.end(Buffer.concat([passed, file]));
      if (isData) return socket.write(passed, () => setTimeout(() => socket.end(file), 10));
      const onward = connect(port, "127.0.0.1").on("error", () => {});
      const [greeting] = await once(onward, "data");
      socket.write(Buffer.concat([passed, greeting]));
      return socket.pipe(onward).pipe(socket);
    };
    return listen(createServer({ noDelay: true }, serve));
  }

  test.each(["http", "socks5"])("of the kind %s loses nothing that comes early", async (kind) => {
    const RETR = ({ say }: Turn) => sleep(50).then(() => say("150 Soon\r\n226 Done"));
    const { url, port } = await scriptedFtp({ on: { SIZE: "502 No", RETR } });
    for (const size of [0, 5, 20_000]) {
      for (const isJoined of [true, false]) {
        const { host } = await hasty(kind, port, FILE.slice(0, size), isJoined);
        const body = await clientOf({ proxy: `${kind}://${host}` })
          .locate(`${url}/a`)
          .open();
        expect(sha256(await read(body))).toBe(sha256(FILE.slice(0, size)));
      }
    }
  });
});

describe("from one protocol to another", () => {
  test("a mirror over SFTP goes on where one over FTP has gone", async () => {
    const sftp = await start("sftp");
    let transfers = 0;
    const ftp = await scriptedFtp({
      files: { "f.bin": FILE.slice() },
      on: {
        RETR: ({ send, say }) =>
          transfers++ ? say("550 No such file") : send(FILE.slice(0, MiB), "426 Cut"),
      },
    });
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`${ftp.url}/f.bin`, { mirrors: [`${sftp.url}/f.bin`] }), FILE);
    expect(transfers).toBeGreaterThan(0);
  });

  test("an FTP server that is silent behind a redirect is named, and not the web server", async () => {
    const { host } = await listen(createServer());
    const web = await redirectingTo(`ftp://${host}/f.bin`);
    const rig = await Rig.start({ giveUpMs: 1000 });
    expect((await rig.problem(await rig.add(`http://${web.host}/a`))).message).toContain(
      `FTP server ${host}, which went silent`,
    );
  });

  test("a redirect leads to FTP without any password of the web site's", async () => {
    writeFileSync(join(stubHome(), ".netrc"), "machine 127.0.0.1 login ann password netrc\n");
    const ftp = await scriptedFtp({ files: { "f.bin": FILE.slice() } });
    const web = await redirectingTo(`${ftp.url}/f.bin`);
    const rig = await Rig.start({
      overrides: { sites: [{ ...blankSite("127.0.0.1"), username: "ann", password: "saved" }] },
    });
    const { name } = await rig.delivers(await rig.add(`http://ann:given@${web.host}/latest`), FILE);
    expect([name, ...new Set(ftp.commands("USER"))]).toEqual(["f.bin", "USER anonymous"]);
  });

  test("a fetched Metalink leads to FTP, and no server leads to SFTP", async () => {
    writeFileSync(join(stubHome(), ".netrc"), "machine 127.0.0.1 login ann password netrc\n");
    const ftp = await scriptedFtp({ files: { a: "hello" } });
    const ssh = await listen(createServer());
    const sftp = `sftp://${ssh.host}/a`;
    const documents: Record<string, string | Buffer> = {
      "/both.meta4": bytesOf(metalinkOf({ a: [HELLO, sftp, `${ftp.url}/a`] })),
      "/sftp.meta4": bytesOf(metalinkOf({ b: [HELLO, sftp] })),
    };
    const web = await plainServer(({ url = "" }, response) => response.end(documents[url]));
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`http://${web.host}/both.meta4`), HELLO);
    expect(ftp.commands("USER")).toEqual(["USER anonymous"]);
    expect((await rig.problem(await rig.add(`http://${web.host}/sftp.meta4`))).code).toBe(
      "bad-metalink",
    );
    const redirect = await rig.add(`http://${(await redirectingTo(sftp)).host}/a`);
    expect(await rig.problem(redirect)).toMatchObject({
      code: "bad-redirect",
      message: expect.stringContaining("SFTP"),
    });
    expect(ssh.sockets).toEqual([]);
  });
});
