import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseFacts, parseListLine } from "../../../electron/engine/protocols/ftp/listing-lines";
import { blankSite } from "../../../shared/sites";
import { KiB, MiB } from "../../../shared/units";
import { Rig, scratch, until } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { clientOf, read, stubHome } from "../../support/protocols";
import { type Script, type Turn, scriptedFtp } from "../../support/scripted-ftp";
import { type VsftpdOptions, startVsftpd } from "../../support/vsftpd";
import { listen } from "../../support/wire";

const FILE = new Seeded("ftp", 3 * MiB);
const HELLO = Buffer.from("hello");
const files = { "f.bin": FILE.slice(), "a.txt": "hello" };

async function vsftpd(options: Omit<VsftpdOptions, "root"> = {}) {
  const root = scratch();
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(root, name), bytes);
  const server = await startVsftpd({ root, ...options });
  onTestFinished(() => server.stop());
  return { ...server, root };
}

const passively = async ({ say, openPort }: Turn) => {
  const port = await openPort();
  // Were the address heeded, nothing would be listening there.
  say(`227 Entering Passive Mode (127,0,0,2,${port >> 8},${port & 255})`);
};

describe("a sloppy server", () => {
  test.each<[string, Script]>([
    ["without SIZE and MDTM", { on: { SIZE: "502 No", MDTM: "502 No" } }],
    ["without REST", { on: { REST: "502 No" } }],
    [
      "without EPSV, and with another address in PASV",
      { on: { EPSV: "500 What?", PASV: passively } },
    ],
    ["whose EPSV port is shut", { on: { EPSV: "229 Passive (|||1|)", PASV: passively } }],
    ["that drops commands which come early", { dropsBatches: true }],
    [
      "that hangs up in place of its 226",
      { on: { RETR: ({ send, offset }) => send(FILE.slice(offset), null) } },
    ],
  ])("%s gives the file", async (_, script) => {
    const { url } = await scriptedFtp({ files, ...script });
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`${url}/f.bin`), FILE);
  });

  test.each<[string, Script["on"], RegExp]>([
    ["short of SIZE, with a 226", { RETR: ({ send }) => send("hel") }, /only part/],
    ["past SIZE", { RETR: ({ send }) => send("hello there") }, /other bytes/],
    [
      "with no SIZE and a 426",
      { SIZE: "502 No", RETR: ({ send }) => send("hel", "426 Cut") },
      /broke off.*426/,
    ],
    [
      "with no SIZE and no last word",
      { SIZE: "502 No", RETR: ({ send }) => send("hel", null) },
      /was lost/,
    ],
  ])("that ends %s has not sent a whole file", async (_, on, cause) => {
    const { url } = await scriptedFtp({ files, on });
    await expect(clientOf().locate(`${url}/a.txt`).text()).rejects.toThrow(cause);
  });

  test.each<[string, Script["on"]]>([
    [
      "cuts its first transfer",
      {
        RETR: ({ send, offset, usual }) => (offset ? usual() : send(FILE.slice(0, MiB), "426 Cut")),
      },
    ],
    ["takes REST and sends from the start", { RETR: cutOnceThenFromStart() }],
  ])("that %s leaves no wrong byte", async (_, on) => {
    const { url, commands } = await scriptedFtp({ files, on });
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`${url}/f.bin`), FILE);
    expect(commands("REST").some((command) => command !== "REST 0")).toBe(true);
  });

  function cutOnceThenFromStart() {
    let transfers = 0;
    return ({ send }: Turn) =>
      transfers++ ? send(FILE.slice()) : send(FILE.slice(0, MiB), "426 Cut");
  }

  test("that names another offset than was asked for is read from the start", async () => {
    const on = { REST: ({ say, argument }: Turn) => say(`350 At ${Number(argument) % 2}`) };
    const { url } = await scriptedFtp({ files, on });
    expect(await clientOf().locate(`${url}/a.txt`).open([2, 5])).toMatchObject({
      start: 0,
      isRange: false,
    });
  });

  test("that follows its 426 with a 226 stays in step", async () => {
    const RETR = ({ send, usual, argument }: Turn) =>
      argument === "f.bin" ? send(FILE.slice(), "426 Cut\r\n226 Closed") : usual();
    const { url, sockets } = await scriptedFtp({ files, on: { RETR } });
    const { locate } = clientOf();
    expect(await read(await locate(`${url}/f.bin`).open([0, KiB]))).toEqual(FILE.slice(0, KiB));
    expect(await locate(`${url}/a.txt`).text()).toBe("hello");
    expect(sockets).toHaveLength(1);
  });

  test("that will not use binary mode, or is no FTP server, is named as that", async () => {
    const { url } = await scriptedFtp({ files, on: { TYPE: "504 Text only" } });
    const ssh = await listen(createServer((socket) => socket.write("SSH-2.0-x\r\n")));
    const { locate } = clientOf();
    await expect(locate(`${url}/a.txt`).ask()).rejects.toThrow(/will not send files unchanged/);
    await expect(locate(`ftp://${ssh.host}/a`).ask()).rejects.toThrow(/speaks SSH.*sftp:/);
  });
});

describe("connections", () => {
  test("a further small file costs two round trips and no login", async () => {
    const { url, packets, sockets } = await scriptedFtp({ files });
    const { locate } = clientOf();
    await locate(`${url}/a.txt`).text();
    packets.length = 0;
    await locate(`${url}/a.txt`).text();
    expect(packets).toEqual([
      ["SIZE a.txt", "EPSV", "MDTM a.txt"],
      ["REST 0", "RETR a.txt"],
    ]);
    sockets[0]!.end("421 Timeout\r\n");
    expect(await locate(`${url}/a.txt`).text()).toBe("hello");
  });

  test.each(["530 Login incorrect", "421 Too many users"])(
    "one login for each user (%s) serves a queue",
    async (no) => {
      const PASS = ({ logins, say, usual }: Turn) => (logins > 0 ? say(no) : usual());
      const { host } = await scriptedFtp({ files, password: "secret", on: { PASS } });
      const rig = await Rig.start();
      const ids = await Promise.all(
        ["a", "b", "c", "d", "e"].map((name) =>
          rig.add(`ftp://ann:secret@${host}/f.bin`, { name }),
        ),
      );
      for (const id of ids) await rig.delivers(id, FILE);
    },
  );

  test("an idle login makes way for another user's", async () => {
    const PASS = ({ logins, say, usual }: Turn) => (logins > 0 ? say("421 Full") : usual());
    const { host } = await scriptedFtp({ files, on: { PASS } });
    const { locate } = clientOf();
    for (const user of ["ann", "bob"])
      expect(await locate(`ftp://${user}:x@${host}/a.txt`).text()).toBe("hello");
  });

  test("closing the engine closes them", async () => {
    const { url, sockets } = await scriptedFtp({ files });
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`${url}/a.txt`), HELLO);
    await rig.engine.close();
    expect(await until(() => sockets.every(({ destroyed }) => destroyed))).toBe(true);
  });
});

describe("signing in", () => {
  test("a wrong password is sent once, and the right one mends it", async () => {
    const { host, url, commands } = await scriptedFtp({ files, password: "sé:cret" });
    const rig = await Rig.start();
    const ids = await Promise.all(
      ["a", "b", "c"].map((name) => rig.add(`ftp://ann:wrong@${host}/a.txt`, { name })),
    );
    for (const id of ids)
      expect(await rig.problem(id)).toMatchObject({ code: "sign-in", origin: url });
    expect(commands("PASS")).toEqual(["PASS wrong"]);
    await rig.engine.edit(ids[0]!, { login: { username: "ann", password: "sé:cret" } });
    await until(() => commands("PASS").length > 1);
    expect(commands("PASS")[1]).toBe(Buffer.from("PASS sé:cret").toString("latin1"));
  });

  test.each([
    ["machine 127.0.0.1", ["USER ann"]],
    ["default", ["USER anonymous", "USER ann"]],
  ])(".netrc's %s", async (entry, users) => {
    writeFileSync(join(stubHome(), ".netrc"), `${entry} login ann password secret\n`);
    const { url, commands } = await scriptedFtp({ files, password: "secret" });
    const rig = await Rig.start();
    await rig.delivers(await rig.add(`${url}/a.txt`), HELLO);
    expect(commands("USER")).toEqual(users);
  });

  test("no line break reaches a command", async () => {
    const { host, url, commands } = await scriptedFtp({ files });
    const { locate } = clientOf();
    for (const link of [`${url}/a%0D%0ADELE%20b`, `${url}/a%00`, `ftp://a%0ADELE%20b:x@${host}/a`])
      await expect(locate(link).ask()).rejects.toThrow(/line break/);
    expect(commands("").join()).not.toContain("DELE");
  });
});

describe("real vsftpd", () => {
  test("reads paths as curl does", async () => {
    const { url, root } = await vsftpd();
    const { locate } = clientOf();
    for (const path of ["a.txt", "a.txt;type=i", `%2F${root.slice(1)}/a.txt`, `${root}/a.txt`])
      expect(await locate(`${url}/${path}`).text()).toBe("hello");
  });

  test("answers over IPv6", async (context) => {
    if (
      !Object.values(networkInterfaces())
        .flat()
        .some((one) => one?.address === "::1")
    )
      context.skip("There is no IPv6 loopback.");
    const { url } = await vsftpd({ ipv6: true });
    expect(await clientOf().locate(`${url}/a.txt`).text()).toBe("hello");
  });

  test("gives a queue its files through one connection", async () => {
    const { url } = await vsftpd({ settings: { max_clients: 1 } });
    const rig = await Rig.start();
    const ids = await Promise.all(["a", "b", "c"].map((name) => rig.add(`${url}/f.bin`, { name })));
    for (const id of ids) await rig.delivers(id, FILE);
  });

  test("TLS is never done without, and its certificate is checked or pinned", async () => {
    const [plain, secure] = await Promise.all([vsftpd(), vsftpd({ scheme: "ftpes" })]);
    const { locate } = clientOf();
    await expect(locate(`ftpes://127.0.0.1:${plain.port}/a.txt`).ask()).rejects.toThrow(
      /does not offer TLS/,
    );
    await expect(locate(`ftps://127.0.0.1:${plain.port}/a.txt`).ask()).rejects.toThrow(
      /Try ftpes:/,
    );
    expect(await locate(`ftp://127.0.0.1:${secure.port}/a.txt`).ask()).toMatchObject({
      problem: { message: expect.stringContaining("ftpes://") },
    });
    const rig = await Rig.start();
    const id = await rig.add(`${secure.url}/f.bin`);
    const { code, origin, fingerprint } = await rig.problem(id);
    expect([code, origin]).toEqual(["certificate", secure.url]);
    await rig.engine.updateSettings({
      sites: [{ ...blankSite(secure.url), pins: [fingerprint!] }],
    });
    await rig.delivers(id, FILE);
  });
});

describe("listings", () => {
  const NOW = Date.UTC(2024, 1, 10);
  test.each([
    [
      "-rw-r--r--    1 0  0  5000000000 Jan 05  2020 a  b",
      "file",
      "a  b",
      5e9,
      Date.UTC(2020, 0, 5),
    ],
    [
      "-rw-r--r--+ 1 ann 12 Dec 30 23:59  7 Jan 01 2001 x",
      "file",
      " 7 Jan 01 2001 x",
      12,
      Date.UTC(2023, 11, 30, 23, 59),
    ],
    [
      "drwxr-xr-x 2 ann domain users 4096 2021-03-04 05:06 d",
      "folder",
      "d",
      4096,
      Date.UTC(2021, 2, 4, 5, 6),
    ],
    ["lrwxrwxrwx 1 0 0 1 Feb 01 10:00 a -> b -> c", "link", "a -> b", 1, Date.UTC(2024, 1, 1, 10)],
    [
      "03-04-21  12:06AM       <DIR>          My files",
      "folder",
      "My files",
      null,
      Date.UTC(2021, 2, 4, 0, 6),
    ],
    [
      "03-04-1999  05:06PM            1,234 a.txt",
      "file",
      "a.txt",
      1234,
      Date.UTC(1999, 2, 4, 17, 6),
    ],
  ])("LIST's %s", (line, type, name, size, modified) =>
    expect(parseListLine(line, NOW)).toEqual({ type, name, size, modified, isDateRough: true }),
  );

  test("MLSD is used where it is offered, and names that lead elsewhere are left out", async () => {
    const lines = [
      "type=cdir; /pub",
      "type=pdir; ..",
      "Type=file;Size=5;Modify=20231114221320.5; a; b",
      "type=dir; d",
      "type=file; ../up",
      "type=OS.unix=slink:/x; gone",
    ];
    const on: Script["on"] = {
      FEAT: "211-Features\r\n MLST type*;size*;\r\n211 End",
      CWD: ({ argument, say }) => say(argument === "/" ? "250 Fine" : "550 No"),
      MLSD: ({ send }) => send(lines.join("\r\n")),
    };
    const { url } = await scriptedFtp({ on });
    expect(await clientOf().locate(`${url}/`).list()).toEqual({
      kind: "folder",
      realPath: "/",
      children: [
        {
          name: "a; b",
          url: `${url}/a%3B%20b`,
          isFolder: false,
          size: 5,
          modified: 1_700_000_000_000,
        },
        { name: "d", url: `${url}/d/`, isFolder: true, size: null, modified: null },
      ],
    });
    expect(parseFacts("nonsense")).toBeUndefined();
  });

  test.each<[string, Script["on"], RegExp]>([
    [
      "an unknown form",
      { LIST: ({ send }) => send("README.TXT;1  2/3  5-JAN-1993\r\n") },
      /cannot read/,
    ],
    ["a cut", { LIST: ({ send }) => send("-rw-r--r-- 1 0 0 5 Jan 05 2020 a", null) }, /was lost/],
  ])("%s is no listing", async (_, on, cause) => {
    const { url } = await scriptedFtp({ on });
    await expect(clientOf().locate(`${url}/`).list()).rejects.toThrow(cause);
  });
});
