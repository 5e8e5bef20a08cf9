import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_INPUT_BYTES, readLinks } from "../../../shared/links";
import type { ReadOptions } from "../../../shared/links/plain";
import { SluiceError } from "../../../shared/problems";
import { addRequestsSchema } from "../../../shared/request";
import { SEEDED, damaged, soupOf } from "../../support/fuzz";
import { SAMPLE_NAMES, sample } from "./samples";

const FRAGMENTS = [
  "http://a.test/x",
  "http://",
  "ftp://",
  "magnet:?",
  "a.zip",
  "www.",
  "[1-3]",
  "{a,b}",
  "a",
  "\n out=",
  "\n dir=../",
  "\n header=",
  "\ncurl ",
  " -H ",
  " -o ",
  "$'",
  '^"',
  "\nurl,name\n",
  "<a href=",
  "<a>",
  "<!--",
  "&amp;",
  "[InternetShortcut]\nURL=",
  "<metalink>",
  "<file>",
  ...`\n\t ,;|"'\\^#.()[]{}<>/%`,
];

/** Whatever comes in, the answer is valid requests inside the download folder, or our own error. */
function holdsUp(input: string | Uint8Array, options?: ReadOptions) {
  try {
    const { requests } = readLinks(input, options);
    expect(addRequestsSchema.safeParse(requests).error).toBeUndefined();
    expect(requests.filter(({ dir, subfolders }) => dir ?? subfolders?.includes(".."))).toEqual([]);
  } catch (error) {
    if (!(error instanceof SluiceError)) throw error;
    expect(["bad-input", "bad-metalink"]).toContain(error.code);
  }
}

test("any mix of the formats' fragments", () => {
  const options = fc.constantFrom<ReadOptions>(
    {},
    { fileName: "a.csv" },
    { type: "text/html" },
    { type: "text/uri-list" },
  );
  fc.assert(fc.property(soupOf(FRAGMENTS), options, holdsUp), { ...SEEDED, numRuns: 5000 });
});

test("any bytes", () =>
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => holdsUp(bytes)),
    SEEDED,
  ));

test.each(SAMPLE_NAMES)("any damage to %s", (fileName) => {
  fc.assert(
    fc.property(damaged(sample(fileName)), (bytes) => holdsUp(bytes, { fileName })),
    { ...SEEDED, numRuns: 300 },
  );
});

// A reader that backtracks, or rereads the line for each fragment, runs out of time here.
test.each(["", "http://a.test/", "curl -", "url,name\n", "<html>", "http://a.test/\n out="])(
  "long runs after %j do not hang",
  (start) => {
    for (const fragment of FRAGMENTS)
      holdsUp(`${start}${fragment.repeat(60_000 / fragment.length)}x`);
  },
);

test("100,000 links are read, and one more is refused", () => {
  const links = Array.from({ length: 100_000 }, (_, n) => `http://a.test/${n}\n`).join("");
  expect(readLinks(links).requests).toHaveLength(100_000);
  expect(() => readLinks(`${links}http://a.test/more`)).toThrow(/more than 100,000 links/);
  expect(() => readLinks("http://a.test/[1-60000] http://b.test/[1-60000]")).toThrow(
    /more than 100,000 links/,
  );
});

test("more than 32 MiB is refused", () => {
  expect(() => readLinks(new Uint8Array(MAX_INPUT_BYTES + 1))).toThrow(/32 MiB/);
  expect(() => readLinks("é".repeat(MAX_INPUT_BYTES / 2 + 1))).toThrow(/32 MiB/);
});

test("a link alone on its line reads as it does in a sentence", () => {
  const parts = [
    "a.test",
    "A",
    "1",
    "/",
    "//",
    ".",
    "..",
    ":",
    ":80",
    "@",
    "?",
    "%",
    "%2e",
    "~",
    "+",
    "=",
    "&",
    "-",
    "_",
    "http://",
  ];
  const link = fc
    .array(fc.constantFrom(...parts), { maxLength: 8 })
    .map((rest) => `http://${rest.join("")}`);
  fc.assert(
    fc.property(fc.array(link, { maxLength: 4 }), (links) => {
      const twice = [...links, ...links];
      const inSentences = readLinks(twice.map((text) => `See ${text} now`).join("\n"));
      expect(readLinks(twice.join("\n")).requests).toEqual(inSentences.requests);
    }),
    SEEDED,
  );
});
