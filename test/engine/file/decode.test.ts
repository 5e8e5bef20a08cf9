import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { KiB, MiB } from "../../../shared/units";
import { Rig, serving } from "../../support/engine";
import { type Faults, Seeded, type Served } from "../../support/origin";

const FILE = new Seeded("file", 3 * MiB);
const cut = { cutAfter: MiB };
const text = Buffer.from("line of text\n".repeat(50_000));
const tarball = gzipSync(FILE.slice(0, 200 * KiB));
const zip = Buffer.concat([Buffer.from("PK\x03\x04"), text]);
const packedInParts = (first: Buffer) => Buffer.concat([deflateSync(first), deflateSync(text)]);
const [image, pack] = [packedInParts(FILE.slice(0, MiB)), packedInParts(Buffer.from("head"))];
const cases: [string, string, string, Served, Served, Faults?][] = [
  ["gzip is undone", "a.txt", "gzip", gzipSync(text), text],
  [
    "gzip of unknown length",
    "a.txt",
    "x-gzip",
    gzipSync(text),
    text,
    { ignoreRange: true, chunked: true },
  ],
  ["gzip that is cut on the way", "a.bin", "gzip", gzipSync(FILE.slice()), FILE, cut],
  ["brotli is undone", "a.txt", "br", brotliCompressSync(text), text],
  ["deflate is undone", "a.txt", "deflate", deflateSync(text), text],
  ["deflate without its wrapper", "a.txt", "deflate", deflateRawSync(text), text],
  ["zlib data under gzip's label", "a.txt", "gzip", deflateSync(text), text],
  ["much zlib data under gzip's label", "a.bin", "gzip", deflateSync(FILE.slice()), FILE],
  ["text that starts like zlib data", "a.txt", "gzip", Buffer.from("x^2"), Buffer.from("x^2")],
  ["a disk image keeps its own zlib data", "a.dmg", "gzip", image, image],
  ["so does a file that only begins with some", "a.bin", "gzip", pack, pack],
  ["two layers", "a.txt", "gzip, br", brotliCompressSync(gzipSync(text)), text],
  ["a tarball stays packed", "a.tgz", "gzip", tarball, tarball],
  [
    "so does one that only its type gives away",
    "a.pack",
    "gzip",
    tarball,
    tarball,
    { type: "application/gzip" },
  ],
  [
    "a tarball that was packed again loses one layer",
    "a.tar.gz",
    "gzip",
    gzipSync(tarball),
    tarball,
  ],
  ["a ZIP that was packed for the journey", "a.zip", "gzip", gzipSync(zip), zip],
  ["a label without packing", "a.txt", "gzip", text, text],
  ["brotli's label on plain text", "a.txt", "br", text, text],
  ["deflate's label on a plain ZIP", "a.zip", "deflate", zip, zip],
  ["gzip under brotli's label", "a.txt", "br", gzipSync(text), text],
  ["one layer under two labels", "a.txt", "gzip, gzip", gzipSync(text), text],
  [
    "a PDF from a script that calls everything gzip",
    "a.pdf",
    "gzip",
    gzipSync(text),
    text,
    { type: "application/gzip" },
  ],
  [
    "a ZIP's type says nothing of gzip",
    "a.dat",
    "gzip",
    gzipSync(text),
    text,
    { type: "application/zip" },
  ],
  [
    "a packed page stays packed",
    "a.html.gz",
    "gzip",
    gzipSync("<html>"),
    gzipSync("<html>"),
    { type: "text/html" },
  ],
  [
    "gzip in ranges without a length",
    "a.bin",
    "gzip",
    gzipSync(FILE.slice()),
    FILE,
    { chunked: true, ...cut },
  ],
  ["a charset in the wrong header", "a.txt", "UTF-8", text, text],
];
test.each(cases)("%s", async (_title, name, encoding, sent, saved, faults = {}) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.send(sent, { headers: { "content-encoding": encoding }, ...faults }),
  );
  await rig.delivers(await rig.add(`${origin.url}/${name}`), saved);
  expect(rig.files()).toEqual([name]);
});

test.each([
  ["damaged gzip", gzipSync(text).subarray(0, -20)],
  ["damaged zlib data", deflateSync(text).subarray(0, -20)],
  ["zlib data with more behind it", image],
])("%s gets no name", async (_title, broken) => {
  const rig = await Rig.start();
  const origin = await serving((exchange) =>
    exchange.send(broken, { headers: { "content-encoding": "gzip" } }),
  );
  expect(await rig.problem(await rig.add(`${origin.url}/a.txt`))).toMatchObject({
    code: "bad-encoding",
  });
  expect(rig.files()).not.toContain("a.txt");
});

test.each([
  ["a.bin", FILE.slice()],
  ["a.tar.gz", tarball],
])(
  "a transfer coding is undone for %s, and never taken for a range's bytes",
  async (name, file) => {
    const rig = await Rig.start();
    const origin = await serving((exchange) => {
      const [span] = exchange.spans(file.length);
      const range = span && { "content-range": `bytes ${span[0]}-${span[1] - 1}/${file.length}` };
      exchange.response.writeHead(span ? 206 : 200, {
        "transfer-encoding": "gzip, chunked",
        ...range,
      });
      const packed = gzipSync(file.subarray(...(span ?? [])));
      return exchange.pour(
        packed,
        [0, packed.length],
        exchange.number === 1 ? { cutAfter: 100 * KiB } : {},
      );
    });
    await rig.delivers(await rig.add(`${origin.url}/${name}`), file);
  },
);
