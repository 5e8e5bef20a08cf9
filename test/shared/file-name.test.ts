import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nameFromUrl, numberedName, safeFileName } from "../../shared/file-name";
import { SEEDED, soupOf } from "../support/fuzz";

const rawNames = soupOf(
  [
    ..."./\\ :?\0\t\u202e\u200d\u0301\u3000\ud800e",
    "..",
    "CON",
    "nul",
    ".tar",
    ".gz",
    "长".repeat(40),
    " ".repeat(110),
    "😀".repeat(28),
    "x".repeat(220),
  ],
  12,
);

describe("safeFileName", () => {
  test.each([
    ["report 2024 (final).pdf", "report 2024 (final).pdf"],
    ["../../etc/passwd", "passwd"],
    ["C:\\Users\\me\\a.txt", "a.txt"],
    ["AC/DC.mp3", "AC_DC.mp3"],
    ['what? "a": <b>|*.txt', "what_ _a__ _b___.txt"],
    ["CON", "_CON"],
    ["com1.tar.gz", "_com1.tar.gz"],
    ["console.log", "console.log"],
    ["photo\u202egpj.exe", "photogpj.exe"],
    ["a\r\nb\0.txt", "a  b.txt"],
    [".bashrc", "bashrc"],
    ["name. . ", "name"],
    ["e\u0301.txt", "é.txt"],
    ["👨‍👩‍👧.png", "👨‍👩‍👧.png"],
    ["..", "download"],
    ["", "download"],
    [`${"长".repeat(120)}.mkv`, `${"长".repeat(73)}.mkv`],
    [`${"a".repeat(5000)}.tar.gz`, `${"a".repeat(218)}.tar.gz`],
  ])("case %#", (raw, safe) => expect(safeFileName(raw)).toBe(safe));

  test("always gives one portable name, which a second pass leaves alone", () => {
    fc.assert(
      fc.property(rawNames, (raw) => {
        const name = safeFileName(raw);
        expect(name).toMatch(/^[^ .](?:.*[^ .])?$/su);
        expect(name).not.toMatch(/[<>:"/\\|?*\p{Cc}\p{Cs}\u202e]|^(?:con|nul) *(?:\.|$)/iu);
        expect(Buffer.byteLength(name)).toBeLessThanOrEqual(225);
        expect(safeFileName(name)).toBe(name);
      }),
      SEEDED,
    );
  });
});

test.each([
  ["https://a.test/d/my%20file.iso?token=abc#top", "my file.iso"],
  ["https://a.test/caf%C3%A9+1.zip", "café+1.zip"],
  ["https://a.test/caf%E9%80.zip", "café€.zip"],
  ["https://a.test/100%.zip", "100%.zip"],
  ["https://a.test/..%2F..%2Fx.sh", "x.sh"],
  ["https://a.test/a.pdf;jsessionid=12", "a.pdf"],
  ["https://a.test/latest/", "latest"],
  ["https://a.test", "download"],
  ["not a link", "download"],
])("nameFromUrl %s", (url, name) => expect(nameFromUrl(url)).toBe(name));

describe("numberedName", () => {
  test.each([
    ["a.tar.gz", 1, "a (1).tar.gz"],
    ["v1.2.zip", 12, "v1.2 (12).zip"],
    ["README", 2, "README (2)"],
    ["a.zip", 0, "a.zip"],
  ])("%s %i", (name, n, numbered) => expect(numberedName(name, n)).toBe(numbered));

  test("keeps a name safe and its number whole", () => {
    fc.assert(
      fc.property(rawNames, fc.integer({ min: 1 }), (raw, n) => {
        const name = numberedName(safeFileName(raw), n);
        expect(name).toContain(`(${n})`);
        expect(safeFileName(name)).toBe(name);
      }),
      SEEDED,
    );
  });
});
