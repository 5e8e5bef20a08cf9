import { describe, expect, test } from "vitest";
import { readLinks } from "../../../shared/links";
import { fieldsFromAria2 } from "../../../shared/links/aria2-options";
import { sample, urlsIn } from "./samples";

describe("running text", () => {
  test.each([
    ["Get it at http://a.test/x.zip, then relax.", ["x.zip"]],
    ["(see http://a.test/Foo_(bar)).", ["Foo_(bar)"]],
    ["[one](http://a.test/1) and **http://a.test/2** or <http://a.test/3>", ["1", "2", "3"]],
    [
      `'http://a.test/1' "http://a.test/2" “http://a.test/3” http://a.test/it's`,
      ["1", "2", "3", "it's"],
    ],
    ["[url=http://a.test/1]one[/url]", ["1"]],
    ["http://a.test/1,http://a.test/2;http://a.test/3|http://a.test/4", ["1", "2", "3", "4"]],
    ["http://a.test/x.zip,1200,done\nfirst;http://a.test/y;3", ["x.zip", "y"]],
    [
      "http://a.test/w_1,h_2/x.jpg\nhttp://a.test/x.pdf;jsessionid=1",
      ["w_1,h_2/x.jpg", "x.pdf;jsessionid=1"],
    ],
    [
      "http://a.test/web/2020/http://b.test/x?to=https://c.test/",
      ["web/2020/http://b.test/x?to=https://c.test/"],
    ],
    ["http://a.test/x[1].zip?a[]=1&f=b|c", ["x[1].zip?a[]=1&f=b|c"]],
    ['http://a.test/?q={"a":1,"b":2}', ['?q={"a":1,"b":2}']],
    ["下载http://a.test/x.zip，谢谢", ["x.zip"]],
    ["http://a.test/my holiday film.mp4", ["my%20holiday%20film.mp4"]],
    ["http://a.test/x.zip replaces old.zip", ["x.zip"]],
    ["http://a.test/x.zip # was http://a.test/old.zip", ["x.zip"]],
    ["1.HTTP://A.TEST/X\u200b.zip#top", ["X.zip"]],
    ['"src": "http:\\/\\/a.test\\/x?a=1\\u0026b=2",', ["x?a=1&b=2"]],
    ["curl is one way to get http://a.test/1, and it's free", ["1"]],
    ["http://a.test/p[08-10].rar", ["p08.rar", "p09.rar", "p10.rar"]],
  ])("%s", (text, paths) =>
    expect(urlsIn(text)).toEqual(paths.map((path) => `http://a.test/${path}`)),
  );

  test("says what it skipped, and why", () => {
    const text =
      "A title\nmagnet:?xt=urn:btih:1\nRSYNC://a.test/x\na.test/x.zip\nhttp://a.test:99999/\nhttp://a.test/1\nHTTP://a.test:80/1#x";
    expect(readLinks(text).skipped.map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/^magnet: links are unsupported/),
      expect.stringMatching(/^rsync: links are unsupported/),
      expect.stringContaining("must start with http"),
      expect.stringContaining("host or port"),
      expect.stringContaining("more than once"),
    ]);
  });

  test("a hash after the link becomes its checksum", () => {
    const hex = "f".repeat(64);
    expect(readLinks(`http://a.test/x.whl#sha256=${hex}`).requests).toEqual([
      { url: "http://a.test/x.whl", checksum: { algorithm: "sha256", hex } },
    ]);
  });
});

describe("aria2 input files", () => {
  test("options belong to the line above them", () => {
    expect(readLinks(sample("aria2.txt"))).toEqual({
      requests: [
        {
          url: "https://example.com/a.zip",
          mirrors: ["https://mirror.example.com/b.zip"],
          name: "café.zip",
          subfolders: ["archive", "2024"],
          headers: [
            ["Cookie", "a=1"],
            ["Referer", "https://example.com/page"],
          ],
        },
        { url: "https://example.com/c.zip", paused: true },
      ],
      skipped: [],
    });
  });

  test("tabs separate mirrors only where the links name one file", () => {
    expect(urlsIn("http://a.test/x.zip\thttp://b.test/x.zip")).toHaveLength(1);
    expect(urlsIn("http://a.test/x.zip\thttp://b.test/y.zip")).toHaveLength(2);
    expect(urlsIn("http://a.test/1/x.zip\thttp://a.test/2/x.zip")).toHaveLength(2);
  });

  test("patterns in mirrors go in step", () => {
    expect(readLinks("http://a.test/[1-2]\thttp://b.test/[1-2]").requests).toEqual([
      { url: "http://a.test/1", mirrors: ["http://b.test/1"] },
      { url: "http://a.test/2", mirrors: ["http://b.test/2"] },
    ]);
  });

  test.each(["/etc", "../up", "a/../..", "C:\\Windows", "\\\\host\\share", "~/.ssh"])(
    "cannot reach %s",
    (path) => {
      const { requests, skipped } = readLinks(
        `http://a.test/1\n dir=${path}\nhttp://a.test/2\n out=${path}/x`,
      );
      expect(requests).toEqual([{ url: "http://a.test/1" }]);
      expect(skipped.map(({ text }) => text)).toEqual([`dir=${path}`, "http://a.test/2"]);
    },
  );
});

describe("aria2 options", () => {
  test("become the fields of a request", () => {
    const options = {
      out: "a/b.bin",
      dir: "/data",
      header: ["A: 1\nB: 2", null, ""],
      "user-agent": "Agent",
      referer: "",
      checksum: `sha-1=${"A".repeat(40)}`,
      split: 8,
      "max-connection-per-server": "3",
      "max-download-limit": "2M",
      "http-user": "me",
      "http-passwd": " secret ",
      "all-proxy": "proxy.test:3128",
      pause: true,
      unknown: {},
    };
    expect(fieldsFromAria2(options, 2)).toEqual({
      name: "b.bin",
      subfolders: ["a"],
      dir: "/data",
      headers: [
        ["A", "1"],
        ["B", "2"],
        ["User-Agent", "Agent"],
      ],
      checksum: { algorithm: "sha1", hex: "a".repeat(40) },
      connections: 6,
      speedLimit: 2 * 1024 * 1024,
      login: { username: "me", password: " secret " },
      proxy: "proxy.test:3128",
      paused: true,
    });
    expect(fieldsFromAria2({})).toEqual({});
  });

  test.each([
    ["split", "0"],
    ["max-download-limit", "fast"],
    ["header", "no colon"],
    ["referer", "a\r\nX: 1"],
    ["all-proxy", "gopher://a.test"],
    ["pause", "maybe"],
    ["out", {}],
  ])("a bad %s is named", (name, value) =>
    expect(() => fieldsFromAria2({ [name]: value })).toThrow(`option ${name}`),
  );
});
