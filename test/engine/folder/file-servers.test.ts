import { utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MiB } from "../../../shared/units";
import { Rig, scratch } from "../../support/engine";
import { Seeded } from "../../support/origin";
import { stubHome } from "../../support/protocols";
import { type Script, scriptedFtp } from "../../support/scripted-ftp";
import { startSshd } from "../../support/sshd";
import { filesAt, plant } from "../../support/tree";
import { startVsftpd } from "../../support/vsftpd";
import { walk } from "./rig";

test("a loop ends where PWD only echoes the path, and a line that cannot be read is named", async () => {
  let here = "/";
  const on: Script["on"] = {
    CWD: ({ argument, say }) => say(`250 ${(here = `/${argument.replace(/^\//, "")}`)}`),
    PWD: ({ say }) => say(`257 "${here}"`),
    LIST: ({ send }) => send("drwxr-xr-x 1 0 0 5 Jan 05 2020 self\r\n-????????? ? ? odd\r\n"),
  };
  const { url } = await scriptedFtp({ on });
  const { state, notice } = await walk(await Rig.start(), `${url}/pub/`);
  expect(state.kind).toBe("done");
  expect(notice).toMatch(/cannot be fetched: .*odd.*self was left out: it leads back/);
});

test("a tree comes through a single login", async () => {
  const root = scratch();
  plant(root, { "pub/a": Buffer.alloc(MiB), "pub/d/b": "2", "pub/d/e/c": "3", "pub/f/g": "4" });
  const server = await startVsftpd({ root, settings: { max_clients: 1, anon_max_rate: MiB } });
  onTestFinished(() => server.stop());
  const rig = await Rig.start();
  await walk(rig, `${server.url}/pub/`);
  expect(filesAt(rig.dir)).toEqual(filesAt(root));
});

test("a file that is rewritten during its one stream is fetched again, and .netrc's default leaves SSH keys their turn", async () => {
  const [old, fresh] = [new Seeded("old", 8 * MiB), new Seeded("new", 8 * MiB)];
  const root = scratch();
  plant(root, { f: old.slice() });
  const server = await startSshd({ root });
  onTestFinished(() => server.stop());
  stubHome(server.home);
  writeFileSync(join(server.home, ".netrc"), "default login anonymous password me@example.org");
  const rig = await Rig.start();
  const id = await rig.add(`${server.origin}${root}/f`, { connections: 1, speedLimit: MiB });
  await rig.holds(id, 1);
  writeFileSync(join(root, "f"), fresh.slice(), { flag: "r+" });
  utimesSync(join(root, "f"), 1e9, 1e9);
  await rig.engine.edit(id, { speedLimit: 0 });
  await rig.delivers(id, fresh);
});

test("a name in the link picks its entry in .netrc", async () => {
  const { url } = await scriptedFtp({ files: { a: "1" }, password: "right" });
  const home = scratch();
  stubHome(home);
  writeFileSync(
    join(home, ".netrc"),
    "machine 127.0.0.1 login bob password wrong\nmachine 127.0.0.1 login ann password right",
  );
  const rig = await Rig.start();
  await rig.delivers(await rig.add(`${url.replace("//", "//ann@")}/a`), Buffer.from("1"));
});

test("what is missing is called a folder or a file, as its link has it", async () => {
  const server = await startVsftpd({ root: scratch() });
  onTestFinished(() => server.stop());
  const rig = await Rig.start();
  const problemOf = async (path: string, request = {}) =>
    rig.problem(await rig.add(`${server.url}/${path}`, request));
  const missing = (what: string) => ({
    code: "not-found",
    message: expect.stringMatching(new RegExp(`^The ${what} was not found on .* \\(FTP 550`)),
  });
  expect(await problemOf("a/", { folder: {} })).toMatchObject(missing("folder"));
  expect(await problemOf("b/")).toMatchObject(missing("folder"));
  expect(await problemOf("c")).toMatchObject(missing("file"));
});
