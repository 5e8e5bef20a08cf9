import fc from "fast-check";
import { expect, test } from "vitest";
import { readLinks } from "../../../shared/links";
import { splitCommand } from "../../../shared/links/shell";
import { SEEDED } from "../../support/fuzz";
import { sample, urlsIn } from "./samples";

const url = "http://a.test/x";

test.each(["bash.txt", "cmd.txt"])("%s brings its cookies and headers", (name) => {
  expect(readLinks(sample(name)).requests).toEqual([
    {
      url: "https://example.com/a[1-2].zip?x=1&y=%20",
      headers: [
        ["accept", "*/*"],
        ["if-none-match", '"abc"'],
        ["range", "bytes=0-99"],
        ["sec-ch-ua", '"Chromium";v="130"'],
        ["Cookie", "id=it's!; q=50%"],
      ],
    },
  ]);
});

test.each([
  [`$ curl -fsSLo out.bin ${url} | sh`, { name: "out.bin" }],
  [`curl --output /etc/passwd --url=${url}`, { name: "passwd" }],
  [
    `curl -u me:a:b -x socks5://p.test:1 --max-time 5 "${url}"`,
    { login: { username: "me", password: "a:b" }, proxy: "socks5://p.test:1" },
  ],
  [
    `curl -e http://a.test/page -A"My agent" ${url}`,
    {
      headers: [
        ["User-Agent", "My agent"],
        ["Referer", "http://a.test/page"],
      ],
    },
  ],
  [`curl.exe "${url}" -H "A: ""b"" 5^%"`, { headers: [["A", '"b" 5%']] }],
  [`curl '${url}' \\ -H 'A: $(id) \`id\`' -H 'Empty;'`, { headers: [["A", "$(id) `id`"]] }],
  [`curl -G ${url} -d a=1 --data-urlencode 'b=c&d'`, { url: `${url}?a=1&b=c%26d` }],
  [`curl ${url} --data-raw '@a=1' -d b=2`, { body: "@a=1&b=2" }],
  [`curl -X POST ${url}`, { body: "" }],
  [
    `curl ${url} --json '{"a":1}'`,
    { body: '{"a":1}', headers: [["Content-Type", "application/json"]] },
  ],
  [
    `curl ${url} -F a=1`,
    {
      body: expect.stringContaining('name="a"\r\n\r\n1\r\n'),
      headers: [["Content-Type", expect.stringContaining("boundary=")]],
    },
  ],
  [`curl --globoff '${url}[1-2]'`, { url: `${url}[1-2]` }],
])("%s", (command, fields) => {
  expect(readLinks(command)).toEqual({ requests: [{ url, ...fields }], skipped: [] });
});

test("several commands keep their own headers", () => {
  const { requests } = readLinks(
    `Run:\ncurl '${url}1' -H 'A: 1' ;\ncurl ^"${url}2^" & curl ${url}3 && curl ${url}4\n${url}5`,
  );
  expect(requests).toEqual([
    { url: `${url}1`, headers: [["A", "1"]] },
    ...[2, 3, 4, 5].map((n) => ({ url: `${url}${n}` })),
  ]);
});

test("expands patterns as curl does", () =>
  expect(urlsIn(`curl -O '${url}{a,b}'`)).toEqual([`${url}a`, `${url}b`]));

test.each([
  [`curl ${url} -d @secrets.txt`, /from a file/],
  [`curl ${url} -F up=@secrets.txt`, /from a file/],
  [`curl ${url} --data-urlencode key@secrets.txt`, /from a file/],
  [`curl ${url} -T notes.txt`, /PUT/],
  [`curl -XPUT ${url}`, /PUT/],
  [`curl ${url} -b cookies.txt`, /from a file/],
  [`curl ${url} -H @headers.txt`, /Name: value/],
  [`curl ${url} -H $'A: 1\\r\\nB: 2'`, /Name: value/],
  [`curl ${url} -H 'A: 1`, /cut short/],
])("skips %s", (command, reason) => {
  expect(readLinks(command)).toEqual({
    requests: [],
    skipped: [{ text: expect.stringContaining(url), reason: expect.stringMatching(reason) }],
  });
});

test.each<[string, (word: string) => string]>([
  ["bash's single quotes", (word) => `'${word.replaceAll("'", "'\\''")}'`],
  ["bash's $'…'", (word) => `$'${word.replace(/['\\]/g, "\\$&")}'`],
  ["cmd's carets", (word) => `^"${word.replace(/["\\]/g, "\\$&").replace(/[^\w ]/g, "^$&")}^"`],
])("any words survive %s", (_, quote) => {
  fc.assert(
    fc.property(fc.array(fc.string()), (words) => {
      expect(splitCommand(["curl", ...words.map(quote)].join(" "), 0).words).toEqual([
        "curl",
        ...words,
      ]);
    }),
    SEEDED,
  );
});
