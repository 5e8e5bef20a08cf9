import { expect, test } from "vitest";
import { readIndexPage, readJsonIndex } from "../../../electron/engine/kinds/folder/index-page";
import { Selection } from "../../../electron/engine/kinds/folder/selection";
import { readSumFile, readSumFileName } from "../../../electron/engine/kinds/folder/sum-file";
import type { FolderChoice } from "../../../shared/folder";

const AT = "http://a.test/pub/";
const DATE = Date.parse("2020-05-06T07:08:00Z");

test.each<[string, html: string, size: number | null, modified: number | null]>([
  [
    "nginx",
    '<title>Index of /pub/</title><pre><a href="../">../</a>\n<a href="d/">d/</a>   06-May-2020 07:08    -\n<a href="a%20b.iso">a b..&gt;</a>   06-May-2020 07:08   2020\n</pre>',
    2020,
    DATE,
  ],
  [
    "Apache",
    '<title>Index of /pub</title><table><tr><th><a href="?C=N;O=D">Name</a></th></tr><tr><td><a href="/">Parent Directory</a></td></tr><tr><td><a href="d/?C=M;O=A">d/</a></td><td>2020-05-06 07:08</td><td>-</td></tr><tr><td><a href="a%20b.iso"><img src="/i.gif"></a></td><td><a href="a%20b.iso">a b.iso</a></td><td>2020-05-06 07:08 </td><td>1.5K</td><td>Version 3</td></tr></table>',
    1536,
    DATE,
  ],
  [
    "Caddy",
    '<title>pub</title><h1><a href="../">/</a><a href="">pub</a></h1><a href="?sort=name&order=desc">Name</a><table><tr><td><a href=".."><span>Up</span></a></td></tr><tr><td><a href="./d/"><svg></svg><span>d/</span></a></td><td>&mdash;</td></tr><tr><td><a href="./a%20b.iso"><span>a b.iso</span></a></td><td data-size="1234">1.2 KiB</td><td><time datetime="2020-05-06T07:08:00Z">05/06/2020</time></td></tr></table><a href="https://caddyserver.com">Caddy</a>',
    1234,
    DATE,
  ],
  [
    "Python",
    '<title>Directory listing for /pub/</title><ul><li><a href="d/">d@</a></li><li><a href="a%20b.iso">a b.iso</a></li></ul>',
    null,
    null,
  ],
  ["Go", '<pre>\n<a href="d/">d/</a>\n<a href="a%20b.iso">a b.iso</a>\n</pre>', null, null],
  [
    "IIS",
    '<title>a.test - /pub/</title><pre><A HREF="/">[To Parent Directory]</A><br> 5/6/2020 7:08 AM &lt;dir&gt; <A HREF="/pub/d/">d</A><br> 5/6/2020 7:08 AM 77 <A HREF="/pub/a%20b.iso">a b.iso</A><br></pre>',
    null,
    null,
  ],
])("reads an index as %s writes it", (_server, html, size, modified) => {
  expect(readIndexPage(html, AT)).toMatchObject({
    evidence: expect.stringMatching(/form|links/),
    children: [
      { name: "d", url: `${AT}d/`, isFolder: true, size: null },
      { name: "a b.iso", url: `${AT}a%20b.iso`, isFolder: false, size, modified },
    ],
  });
});

test("takes no link that leads up, aside or away", () => {
  const hrefs = [
    "../",
    "/",
    "/public/x",
    "%2e%2e/x",
    "..%2fx",
    "..%5cx",
    "//b.test/pub/x",
    "https://a.test/pub/x",
    "http://a.test:81/pub/x",
    "#top",
    "?C=S",
    "mailto:x",
    "file:///pub/x",
    "./",
  ];
  expect(
    readIndexPage(hrefs.map((href) => `<a href="${href}">x</a>`).join(""), AT).children,
  ).toEqual([]);
});

test("keeps a link's token, and prefers its plainest form", () => {
  const html =
    '<a href="a?token=1">a</a><a href="b?view">see</a><a href="b">b</a><a href="d/?token=1">d</a>';
  expect(readIndexPage(html, AT).children.map(({ url }) => url)).toEqual([
    `${AT}a?token=1`,
    `${AT}b`,
    `${AT}d/?token=1`,
  ]);
});

test("a site's page is no index", () => {
  const html = '<title>Tool</title><a href="/about">About</a><a href="tool.zip">Download now</a>';
  expect(readIndexPage(html, AT).evidence).toBe("none");
  expect(readJsonIndex(Buffer.from('[{"id":1}]'), AT)).toBeUndefined();
});

const [MD5, SHA256] = ["a".repeat(32), "B".repeat(64)];

test.each<[string, text: string, path: string, algorithm: string]>([
  ["SHA256SUMS", `${SHA256}  a b.iso\n`, "a b.iso", "sha256"],
  ["sha256sum.txt", `# Release 1\n${SHA256} *./sub/a.iso`, "sub/a.iso", "sha256"],
  ["MD5SUMS", `${MD5}\tsub\\a.iso`, "sub/a.iso", "md5"],
  ["md5sums.txt", `\\${MD5}  a\\\\b`, "a\\b", "md5"],
  [
    "Tool-1-CHECKSUM",
    `-----BEGIN PGP SIGNED MESSAGE-----\nMD5 (a (1).iso) = ${MD5}\nSHA256 (a (1).iso) = ${SHA256}`,
    "a (1).iso",
    "sha256",
  ],
  ["tool_1_checksums.txt", `${SHA256} a.iso`, "a.iso", "sha256"],
  ["a.iso.sha256", `${SHA256}`, "", "sha256"],
  ["a.iso.MD5", `${MD5}  -`, "", "md5"],
  ["SHASUMS256.txt", `${SHA256}  a.iso`, "a.iso", "sha256"],
  ["CHECKSUM.SHA256-FreeBSD-14", `SHA256 (a.iso) = ${SHA256}`, "a.iso", "sha256"],
  ["a.iso.DIGESTS", `# MD5\n${MD5}  a.iso`, "a.iso", "md5"],
  ["B2SUMS", `${SHA256}${SHA256}  a.iso`, "a.iso", "blake2b512"],
])("reads %s", (name, text, path, algorithm) => {
  const sums = readSumFile(text, readSumFileName(name)!.algorithm);
  expect([...sums]).toEqual([[path, { algorithm, hex: expect.stringMatching(/^[ab]+$/) }]]);
});

test.each(["SHA256SUMS.gpg", "sha256.c", "checksum.py", "a.md", "B3SUMS"])(
  "%s holds no checksums",
  (name) => {
    expect(readSumFileName(name)).toBeUndefined();
  },
);

const PATHS = ["a.iso", "a.txt", "old/b.iso", "v1/c.iso", "v1/old/d.iso", "v1/x/e.txt"];

test.each<[FolderChoice, string[]]>([
  [{ include: ["*.txt"] }, ["a.txt", "v1/x/e.txt"]],
  [{ include: ["c.iso", "old"] }, ["old/b.iso", "v1/c.iso"]],
  [{ include: ["v1/**/*.iso"] }, ["v1/c.iso", "v1/old/d.iso"]],
  [{ exclude: ["old"], include: ["*.iso"] }, ["a.iso", "v1/c.iso"]],
  [{ exclude: ["old/", "*.txt"] }, ["a.iso", "v1/c.iso"]],
  [{ exclude: ["v1/*"] }, ["a.iso", "a.txt", "old/b.iso"]],
  [{ exclude: ["v1/*.iso", "/old"] }, ["a.iso", "a.txt", "v1/old/d.iso", "v1/x/e.txt"]],
  [{ exclude: ["**/old/**"] }, ["a.iso", "a.txt", "v1/c.iso", "v1/x/e.txt"]],
  [{ depth: 1 }, ["a.iso", "a.txt"]],
  [{ depth: 2, exclude: ["a.*"] }, ["old/b.iso", "v1/c.iso"]],
  [
    {
      ticks: [
        ["", false],
        ["v1/x", true],
        ["a.iso", true],
      ],
    },
    ["a.iso", "v1/x/e.txt"],
  ],
  [
    {
      ticks: [
        ["v1", false],
        ["v1/old/d.iso", true],
      ],
    },
    ["a.iso", "a.txt", "old/b.iso", "v1/old/d.iso"],
  ],
])("%j takes %j", (choice, expected) => {
  const selection = new Selection(choice);
  expect(PATHS.filter((path) => selection.reachesFile(path))).toEqual(expected);
});
