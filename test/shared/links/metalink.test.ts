import { expect, test } from "vitest";
import { readLinks } from "../../../shared/links";
import { parseMetalink } from "../../../shared/links/metalink";
import { sample } from "./samples";

const meta4 = sample("file.meta4").toString();

const expected = {
  url: "https://first.example.com/a.iso",
  mirrors: ["https://second.example.com/a.iso?x=1&y=2", "https://last.example.com/a.iso"],
  name: "café.iso",
  subfolders: ["disks"],
  size: 1500,
  checksum: { algorithm: "sha256", hex: "c".repeat(64) },
  pieces: { algorithm: "sha1", length: 1024, hashes: ["a".repeat(40), "b".repeat(40)] },
};

test.each(["file.meta4", "file.metalink"])("reads %s", (name) => {
  expect(parseMetalink(sample(name))).toEqual([expected]);
  expect(readLinks(sample(name)).requests).toEqual([expected]);
});

test("reads tags with a namespace prefix", () => {
  expect(readLinks(meta4.replace(/<(\/?)(?=\w)/g, "<$1ml:")).requests).toEqual([expected]);
});

test.each([
  ["an entity", meta4.replace("<metalink", '<!DOCTYPE m [<!ENTITY a "b">]><metalink'), /entities/],
  ["a path upwards", meta4.replace("disks/", "disks/../../"), /inside the download folder/],
  ["an absolute path", meta4.replace("disks/", "/etc/"), /inside the download folder/],
  ["a lost end", meta4.slice(0, meta4.indexOf("</file>")), /cut short/],
  ["a wrong end tag", meta4.replace("</size>", "</sighs>"), /broken at <\/sighs>/],
  ["a short hash", meta4.replace("cc<", "<"), /checksum/],
  ["a size that is no number", meta4.replace("1500", "big"), /size/],
  ["too few pieces", meta4.replace("1500", "5000"), /do not cover/],
  ["no files", "<metalink/>", /no files/],
  ["another root", "<html></html>", /<metalink>/],
  ["a web page's sloppy tags", "<html><br><p>Not found</html>", /<metalink>/],
])("refuses %s", (_, xml, cause) => {
  expect(() => parseMetalink(xml)).toThrow(
    expect.objectContaining({ code: "bad-metalink", message: expect.stringMatching(cause) }),
  );
});

test("a file that is offered only over rsync never goes missing unseen", () => {
  const xml = meta4.replace(
    "</metalink>",
    '<file name="b.iso"><url>rsync://example.com/b</url></file>$&',
  );
  expect(() => parseMetalink(xml)).toThrow(/b\.iso/);
  expect(readLinks(xml)).toEqual({
    requests: [expected],
    skipped: [{ text: "b.iso", reason: expect.stringContaining("no HTTP") }],
  });
});
