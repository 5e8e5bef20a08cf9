import { expect, test } from "vitest";
import {
  announceEnded,
  endingOf,
  endingOfGroup,
} from "../../electron/desktop/system/announcements";
import { autostartEntry } from "../../electron/desktop/system/autostart";
import { mayRunCode } from "../../electron/desktop/system/executable";
import { proxyFromRule } from "../../electron/desktop/system/proxy-rule";
import { download } from "../renderer/download";

test.each([
  ["DIRECT", null],
  ["PROXY a.test:3128; DIRECT", "http://a.test:3128"],
  ["HTTPS a.test:443", "https://a.test:443"],
  ["SOCKS a.test:1080;SOCKS5 [::1]:1080", "socks5h://[::1]:1080"],
])("the system's proxy rule %s", (rule, proxy) => expect(proxyFromRule(rule)).toBe(proxy));

test("a proxy of an unknown kind does not fall back to a direct connection", () => {
  expect(() => proxyFromRule("SOCKS a.test:1080; DIRECT")).toThrow("cannot use");
});

test("programs are told from documents", () => {
  const names = ["a.pdf.EXE", "run.sh", "App.AppImage", "installer", "a.pdf", "exe.txt"];
  expect(names.map(mayRunCode)).toEqual([true, true, true, true, false, false]);
});

test("an autostart entry keeps a path as one argument", () => {
  expect(autostartEntry(['/o "p"/$x 100%\n', "--hidden"])).toContain(
    String.raw`Exec="/o \\"p\\"/\\$x 100%%\n" "--hidden"`,
  );
});

test("what needs the user leads a notification", () => {
  const done = download({ name: "a", state: { kind: "done", at: 0 } });
  const problem = { code: "not-found", message: "It is gone." } as const;
  const stuck = download({ name: "b", state: { kind: "needs-you", problem } });
  expect(announceEnded([endingOf(done)])).toEqual({ title: "Download finished", body: "a" });
  expect(announceEnded([endingOf(stuck)])).toEqual({ title: "b needs you", body: "It is gone." });
  expect(announceEnded([done, stuck].map(endingOf))).toEqual({
    title: "1 download needs you, 1 finished",
    body: "b",
  });
});

test("a group is announced as one, and not while the rest of it is paused", () => {
  const group = { id: "g", kind: "folder", url: "https://a.test/pub/", name: "pub" } as const;
  const done = download({ group, state: { kind: "done", at: 1 } });
  const walk = { ...done, walk: { listedFolders: 1, freshFiles: 2 } };
  const problem = { code: "not-found", message: "It is gone." } as const;
  const stuck = download({ group, state: { kind: "needs-you", problem } });
  expect(announceEnded([endingOfGroup([walk, done, done])!])).toEqual({
    title: "pub finished",
    body: "2 files",
  });
  expect(announceEnded([endingOfGroup([walk, done, stuck])!])).toEqual({
    title: "pub needs you",
    body: "1 of 2 files could not be downloaded.",
  });
  expect(endingOfGroup([done, download({ group, state: { kind: "paused" } })])).toBeUndefined();
});
