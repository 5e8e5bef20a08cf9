import { expect, test } from "vitest";
import { forHandOver } from "../../electron/desktop/system/hand-over";
import { readLinks } from "../../shared/links";

const ED2K = "ed2k://|file|atlas.iso|1024|31D6CFE0D16AE931B73C59D7E0C089C0|/";
const MAGNET = `magnet:?xt=urn:btih:${"ab".repeat(20)}&dn=[Maps]+Atlas+(2026)${"&tr=udp%3A%2F%2Ftracker.test%3A80".repeat(20)}`;

test.each([MAGNET, ED2K])("a link for a file-sharing app reaches it whole: %#", (link) => {
  for (const text of [link, `Get it at ${link} today`, `<a href="${link}">Atlas</a>`])
    expect(readLinks(text).skipped.map((skipped) => skipped.link)).toEqual([link]);
  expect(forHandOver(link)).toBe(link);
});

test.each([
  "file:///notes.txt",
  "javascript:void(0)",
  "smb://nas.test/share",
  "ms-settings:display",
  "https://a.test/magnet:?xt=1",
  "magnets:?xt=1",
  " magnet:?xt=1",
  "magnet:?xt=1\nsecond line",
  "magnet:?dn=\ud800",
  "--help",
  "",
])("%j goes to no other app", (link) => {
  expect(forHandOver(link)).toBeUndefined();
});

test("a link stays one argument", () => {
  expect(forHandOver('MAGNET:?dn=a" b')).toBe("magnet:?dn=a%22%20b");
});
