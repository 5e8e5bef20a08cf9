import fc from "fast-check";
import { expect, test } from "vitest";
import { matchesGlob } from "../../electron/engine/kinds/glob";

test.each([
  ["a.txt", "a.txt", true],
  ["docs/a.txt", "a.txt", false],
  ["docs/a.txt", "./docs/a.txt", true],
  ["docs/deep/a.txt", "*.txt", true],
  ["docs/a.txt.bak", "*.txt", false],
  ["docs/.hidden", "*", true],
  ["docs/a.txt", "docs/*.txt", true],
  ["docs/deep/a.txt", "docs/*.txt", false],
  ["docs/deep/a.txt", "docs/**/*.txt", true],
  ["docs/a.txt", "docs/**/*.txt", true],
  ["docs/ba.txt", "**/a.txt", false],
  ["docs/deep/a.txt", "docs", true],
  ["docs/deep/a.txt", "docs/", true],
  ["docs/deep/a.txt", "docs/*", true],
  ["docs/a.txt", "d*/", true],
  ["dog", "d*/", false],
  ["docs2/a.txt", "docs", false],
  ["part7.bin", "part[0-9].bin", true],
  ["part7.bin", "part[!0-9].bin", false],
  ["photo [1].jpg", "photo [1].jpg", true],
  ["a/b", "./a?b", false],
  ["😀.png", "?.png", true],
  ["cafe\u0301.txt", "caf\u00e9*", true],
  ["x/a.png", "*.{jpg,png}", true],
  ["x/a.gif", "*.{jpg,png}", false],
  ["a+b(1).txt", "a+b(?).txt", true],
  ["a[b", "a[*", true],
])("%s against %s is %s", (path, glob, expected) => {
  expect(matchesGlob(path, glob)).toBe(expected);
});

test("a pattern that makes backtracking matchers hang gets its answer", () => {
  expect(matchesGlob("a".repeat(500), `${"*a{a,aa}".repeat(60)}b`)).toBe(false);
});

test("agrees with a regular expression on stars and question marks", () => {
  const word = (letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 8 });
  fc.assert(
    fc.property(word("ab"), word("ab*?"), (name, glob) => {
      const expression = new RegExp(`^${glob.replaceAll("?", ".").replaceAll("*", ".*")}$`);
      expect(matchesGlob(name, glob)).toBe(expression.test(name));
    }),
    { seed: 6, numRuns: 2000 },
  );
});

test("any path matches itself, and no pattern throws", () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab/*?[]{},!^-\\") });
  fc.assert(
    fc.property(text, text, (path, glob) => {
      expect(matchesGlob(`x${path}`, `x${path}`)).toBe(true);
      expect(matchesGlob(path, glob)).toBeTypeOf("boolean");
    }),
    { seed: 6, numRuns: 2000 },
  );
});
