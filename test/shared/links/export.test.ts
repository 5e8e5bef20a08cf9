import fc from "fast-check";
import { expect, test } from "vitest";
import { nameFromUrl, safeFileName } from "../../../shared/file-name";
import { exportLinks, readLinks } from "../../../shared/links";
import type { Download } from "../../../shared/model";
import { SEEDED, soupOf } from "../../support/fuzz";

const download = (url: string, name: string, member: string | null = null) =>
  ({
    url,
    name,
    member,
    dir: "/data",
    size: null,
    doneBytes: 0,
    createdAt: 0,
    state: { kind: "paused" },
  }) as Download;

const paths = soupOf(["[1-2]", "{a,b}", "http://", "a.zip", "url", ...`,;|()'"?=.\\!*é `], 8);
const names = soupOf(["url", "a.zip", "http://x/", "[Desktop Entry]", ...`=+-@',;# é`], 6).map(
  safeFileName,
);

test.each(["txt", "csv"] as const)("%s reads back as the same links and names", (format) => {
  fc.assert(
    fc.property(fc.array(fc.tuple(paths, names), { maxLength: 4 }), (entries) => {
      const downloads = entries.map(([path, name], index) =>
        download(new URL(`http://a.test/${index}x${path.replaceAll("#", "")}`).href, name.trim()),
      );
      const { requests } = readLinks(Buffer.from(exportLinks(downloads, format)));
      expect(requests.map(({ url, name }) => [url, name ?? nameFromUrl(url)])).toEqual(
        downloads.map(({ url, name }) => [url, name]),
      );
    }),
    SEEDED,
  );
});

test("ordinary downloads give a plain list", () => {
  expect(exportLinks([download("http://a.test/x.zip", "x.zip")], "txt")).toBe(
    "http://a.test/x.zip\n",
  );
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)"])("a spreadsheet does not run %s", (name) => {
  expect(exportLinks([download("http://a.test/", name)], "csv")).toContain(`,'${name},`);
});

test.each(["txt", "csv"] as const)(
  "in %s, an archive does not take its member's name",
  (format) => {
    const text = exportLinks([download("http://a.test/x.zip", "a.txt", "docs/a.txt")], format);
    expect(readLinks(text).requests).toEqual([{ url: "http://a.test/x.zip" }]);
  },
);
