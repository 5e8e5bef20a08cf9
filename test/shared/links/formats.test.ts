import { describe, expect, test } from "vitest";
import { readLinks } from "../../../shared/links";
import { SAMPLE_NAMES, sample, urlsIn } from "./samples";

const ZIP = "https://example.com/a.zip";
const PDF = "https://example.com/caf%C3%A9_(1).pdf";

test.each([
  ["list.txt", [ZIP, PDF]],
  ["table.csv", [ZIP, PDF]],
  ["page.html", [ZIP, PDF]],
  ["bookmarks.html", [ZIP, PDF]],
  ["bookmarks.json", [ZIP, PDF]],
  ["link.url", [PDF]],
  ["link.desktop", [PDF]],
  ["link.webloc", [PDF]],
  ["binary.webloc", [PDF]],
])("%s gives its links, with or without its name", (fileName, urls) => {
  const expected = { requests: urls.map((url) => ({ url })), skipped: [] };
  expect(readLinks(sample(fileName), { fileName })).toEqual(expected);
  expect(readLinks(sample(fileName))).toEqual(expected);
});

const utf16 = (text: string) => Buffer.from(text, "utf16le");

describe.each<[string, (text: string) => Uint8Array | string]>([
  ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => utf16(`\ufeff${text}`)],
  ["big-endian UTF-16 with no mark", (text) => utf16(text).swap16()],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
  ["Windows line endings", (text) => text.replaceAll("\n", "\r\n")],
  ["old Mac line endings", (text) => text.replaceAll("\n", "\r")],
  ["trailing spaces", (text) => text.replaceAll("\n", "  \n")],
  ["an upper-case scheme", (text) => text.replace(/https(?=:\S+\.(?:zip|pdf|iso))/g, "HTTPS")],
])("saved with %s", (_, save) => {
  test.each(SAMPLE_NAMES.filter((name) => name !== "binary.webloc"))(
    "%s reads the same",
    (fileName) => {
      const text = sample(fileName).toString();
      expect(readLinks(save(text), { fileName })).toEqual(readLinks(text, { fileName }));
    },
  );
});

test("each line may have its own encoding", () => {
  const bytes = Buffer.concat([
    Buffer.from("http://a.test/é\n"),
    Buffer.from("http://b.test/\x80\n", "latin1"),
  ]);
  expect(urlsIn(bytes)).toEqual(["http://a.test/%C3%A9", "http://b.test/%E2%82%AC"]);
});

test("an undeclared code page costs only the links that depend on it", () => {
  const title = "\xcf\xc2\xd4\xd8\xc1\xd0\xb1\xed";
  const bytes = Buffer.from(`${title}\0\nhttp://a.test/1\nhttp://a.test/caf\xa8\xa6\n`, "latin1");
  expect(readLinks(bytes)).toMatchObject({
    requests: [{ url: "http://a.test/1" }],
    skipped: [{ reason: expect.stringContaining("Save the file as UTF-8") }],
  });
});

test("a page's declared charset is used", () => {
  const page = Buffer.from('<meta charset="koi8-r"><a href="http://a.test/\xc4">', "latin1");
  expect(urlsIn(page)).toEqual(["http://a.test/%D0%B4"]);
});

test("a file that is not text is refused as such", () => {
  expect(() => readLinks(Buffer.from("PK\x03\x04 http://a.test/"))).toThrow(/not text/);
});

test("a uri-list is taken to the letter", () => {
  expect(urlsIn("# note\r\nhttp://a.test/[1-2].\r\n", { type: "text/uri-list" })).toEqual([
    "http://a.test/[1-2].",
  ]);
});

test("a property list whose values are shared on countless paths is read once", () => {
  const levels = 60;
  // Each array names the next object twice, and the last object is the link.
  const arrays = Array.from({ length: levels }, (_, at) => [0xa2, at + 1, at + 1]).flat();
  const start = Buffer.from([...Buffer.from("bplist00"), ...arrays, 0x5f, 0x10, ZIP.length]);
  const offsets = Buffer.from(Array.from({ length: levels + 1 }, (_, at) => 8 + 3 * at));
  const trailer = Buffer.alloc(32).fill(1, 6, 8);
  trailer[15] = offsets.length;
  trailer[31] = start.length + ZIP.length;
  const plist = Buffer.concat([start, Buffer.from(ZIP), offsets, trailer]);
  expect(readLinks(plist)).toEqual({ requests: [{ url: ZIP }], skipped: [] });
  plist[9] = 0;
  expect(() => readLinks(plist)).toThrow(/damaged/);
});

test("a launcher is not a link", () => {
  expect(readLinks("[Desktop Entry]\nExec=browser https://a.test/").requests).toEqual([]);
});

describe("pages", () => {
  test("a dragged selection gives links, media and suggested names", () => {
    const html =
      'Get <a href="http://a.test/?a=1&amp;b=2&copy=3" download="x.bin">it</a><video src=//a.test/v.mp4>';
    expect(readLinks(html, { type: "text/html" }).requests).toEqual([
      { url: "http://a.test/?a=1&b=2&copy=3", name: "x.bin" },
      { url: "https://a.test/v.mp4" },
    ]);
  });

  test("a dragged image is a link", () => {
    expect(urlsIn('<img src="http://a.test/i.png">')).toEqual(["http://a.test/i.png"]);
  });

  test("relative links need the address that the page was saved from", () => {
    const link = '<a href="../x.zip">x</a>';
    expect(urlsIn(`<!-- saved from url=(0020)http://a.test/d/e/f -->${link}`)).toEqual([
      "http://a.test/d/x.zip",
    ]);
    expect(readLinks(link).skipped).toEqual([
      { text: "../x.zip", reason: expect.stringContaining("relative") },
    ]);
  });
});

describe("tables", () => {
  test.each([
    ["sep=;\nExport\n\nName;Link\nA;http://a.test/1,2\n;\nTotal;1", ["http://a.test/1,2"]],
    ['id\tDownload URL\turl\n1\t"http://a.test/1"\thttp://a.test/page', ["http://a.test/1"]],
    [
      'url,note\n"http://a.test/1,2","two\nlines, ""quoted"""\nhttp://a.test/3,x',
      ["http://a.test/1,2", "http://a.test/3"],
    ],
    ["id,url\n1,http://a.test/w_1,h_2/x.jpg", ["http://a.test/w_1,h_2/x.jpg"]],
    [
      "Adresse;Größe\nhttp://a.test/get?id=1;12\nhttp://a.test/get?id=2;13",
      ["http://a.test/get?id=1", "http://a.test/get?id=2"],
    ],
    ['url,n\n"=HYPERLINK(""http://a.test/1"",""one"")",1', ["http://a.test/1"]],
    ["url\nhttp://a.test/w_1,h_2/x.jpg", ["http://a.test/w_1,h_2/x.jpg"]],
    ["| Name | URL |\n|---|---|\n| A | [a](http://a.test/1) |", ["http://a.test/1"]],
    [
      'name,url\n"Best of" 1999,http://a.test/1\n"12 inch,http://a.test/2\n"C",http://a.test/3',
      ["http://a.test/1", "http://a.test/2", "http://a.test/3"],
    ],
    ['title, url, n\n"A, b", "http://a.test/1,2", 1', ["http://a.test/1,2"]],
    ["Files, links\nhttp://a.test/1\nhttp://a.test/2", ["http://a.test/1", "http://a.test/2"]],
  ])("%j", (text, urls) => expect(urlsIn(text)).toEqual(urls));

  test("a file with no header is split because of its name", () => {
    expect(urlsIn("http://a.test/get?id=1,12", { fileName: "A.CSV" })).toEqual([
      "http://a.test/get?id=1",
    ]);
  });

  test("columns give the name, checksum and mirrors", () => {
    const hex = "a".repeat(32);
    const { requests, skipped } = readLinks(
      `URL,file_name,MD5,Mirror\nhttp://a.test/1,x.bin,${hex},http://b.test/1\nhttp://a.test/2,,abc,`,
    );
    expect(requests).toEqual([
      {
        url: "http://a.test/1",
        name: "x.bin",
        checksum: { algorithm: "md5", hex },
        mirrors: ["http://b.test/1"],
      },
    ]);
    expect(skipped).toEqual([
      { text: "http://a.test/2", reason: expect.stringContaining("checksum") },
    ]);
  });
});
