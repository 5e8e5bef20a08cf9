import fc from "fast-check";
import { expect, test } from "vitest";
import { parseContentRange } from "../../../electron/engine/protocols/http/content-range";
import {
  digestOf,
  duplicatesOf,
  encodingOf,
  mediaTypeOf,
} from "../../../electron/engine/protocols/http/metadata";
import { parsePartHead } from "../../../electron/engine/protocols/http/multipart";
import { proxyFromEnvironment } from "../../../electron/engine/net/proxy";
import { takesFlags } from "../../../electron/engine/v8-flags";
import { retryTime } from "../../../electron/engine/protocols/http/retry-after";

const url = new URL("https://a.example/f");
const head = (fields: Record<string, string>) => ({
  url,
  header: (name: string) => fields[name],
  headers: (name: string) => (name in fields ? [fields[name]!] : []),
});

test.each([
  ["bytes 0-9/10", { range: [0, 10], total: 10 }],
  ["BYTES=5-9/*", { range: [5, 10], total: null }],
  ["bytes */10", { range: null, total: 10 }],
  ["bytes 4294967296-4294967299/5368709120", { range: [2 ** 32, 2 ** 32 + 4], total: 5 * 2 ** 30 }],
  ["bytes 9-5/10", undefined],
  ["bytes 0-11/10", undefined],
  ["items 0-9/10", undefined],
])("Content-Range: %s", (header, expected) => {
  expect(parseContentRange(header)).toEqual(expected);
});

test("the strongest digest is taken, in either header's syntax", () => {
  const [md5, sha256] = [Buffer.alloc(16, 1), Buffer.alloc(32, 2)];
  const expected = { algorithm: "sha256", hex: sha256.toString("hex") };
  const digestIn = (fields: Record<string, string>) =>
    digestOf(head(fields), ["repr-digest", "digest"]);
  expect(
    digestIn({ digest: `MD5=${md5.toString("base64")}, SHA-256=${sha256.toString("base64")}` }),
  ).toEqual(expected);
  expect(digestIn({ "repr-digest": `sha-256=:${sha256.toString("base64")}:` })).toEqual(expected);
  expect(
    digestIn({
      digest: "sha-256=short",
      "content-digest": `sha-256=:${sha256.toString("base64")}:`,
    }),
  ).toBeNull();
});

test("duplicates come by priority, and never less secure than the link", () => {
  const link =
    '</b>; rel="duplicate"; pri=2, <https://c.example/a,b>; pri=1; rel=duplicate, <http://d.example/>; rel=duplicate';
  expect(duplicatesOf(head({ link }))).toEqual(["https://c.example/a,b", "https://a.example/b"]);
});

test.each([
  ["5", 5000],
  ["Thu, 01 Jan 1970 00:00:07 GMT", 7000],
  ["Thu Jan  1 00:00:07 1970", 7000],
  ["0", undefined],
  ["-5", undefined],
  ["soon", undefined],
])("Retry-After: %s", (value, time) => {
  expect(retryTime(head({ "retry-after": value }), 0)).toBe(time);
});

test("no header makes a parser throw or hang", () => {
  const tokens = [
    "bytes",
    " ",
    "-",
    "--",
    "/",
    "*",
    "9",
    "0",
    "<",
    ">",
    ";",
    ",",
    '"',
    "=",
    ":",
    "rel=duplicate",
    "sha-256=",
    "\r\n",
    "content-range:",
    "[",
    ".",
  ];
  const piece = fc.oneof(fc.constantFrom(...tokens), fc.string({ unit: "binary", maxLength: 3 }));
  const text = fc
    .tuple(fc.array(piece), piece, fc.constantFrom(0, 1, 20_000), piece)
    .map(([start, repeated, count, end]) => start.join("") + repeated.repeat(count) + end);
  const property = fc.property(text, (value) => {
    const reply = { url, header: () => value, headers: () => [value] };
    const { range, total } = parseContentRange(value) ?? {};
    if (range) expect(range[0] < range[1] && range[1] <= (total ?? Infinity)).toBe(true);
    expect(() => [
      digestOf(reply, ["digest"]),
      duplicatesOf(reply),
      encodingOf(reply),
      mediaTypeOf(value),
      retryTime(reply),
      parsePartHead(Buffer.from(value)),
      proxyFromEnvironment(url, { NO_PROXY: value }),
    ]).not.toThrow();
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("V8's flags are changed only where that has been tried", () => {
  const runtimes = [
    { node: "20.19.0" },
    { node: "24.1.0" },
    { node: "26.0.0" },
    { node: "20.18.1", electron: "33.2.1" },
  ];
  expect(runtimes.map(takesFlags)).toEqual([true, true, false, false]);
});
