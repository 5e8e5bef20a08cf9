import { expect, test } from "vitest";
import { expandPattern } from "../../../shared/links/pattern";

test.each([
  ["p[009-011].rar", ["p009.rar", "p010.rar", "p011.rar"]],
  ["[9-10]", ["9", "10"]],
  ["[0-10:5]", ["0", "5", "10"]],
  ["{a,b}[X-Y]", ["aX", "aY", "bX", "bY"]],
  ["x.iso{,.sig}", ["x.iso", "x.iso.sig"]],
  ["report[2023-2024].pdf", ["report2023.pdf", "report2024.pdf"]],
  ["http://[::1]:80/[1-2]", ["http://[::1]:80/1", "http://[::1]:80/2"]],
  ["\\[1-2\\]\\{a,b\\}", ["[1-2]{a,b}"]],
])("%s expands", (pattern, links) => expect(expandPattern(pattern)).toEqual(links));

test.each([
  "x[1].zip",
  "?a[]=1&b[c-d-e]=2",
  "[2024-01]",
  "[a-Z]",
  "[1-z]",
  "[1-9:0]",
  "[1-2",
  "{guid}",
  '?q={"a":1,"b":2}',
  "?q={%22a%22,%22b%22}",
  "?q={user{id,name}}",
  "Best%20of%20[1990-1995].zip",
])("%s stays as it is", (link) => expect(expandPattern(link)).toEqual([link]));

test("stops at the limits before it builds anything large", () => {
  expect(expandPattern("[1-100000]")).toHaveLength(100_000);
  for (const pattern of ["[0-100000]", "[1-999999999999999]", "{a,b}".repeat(60)]) {
    expect(() => expandPattern(pattern)).toThrow(/100,000 links/);
  }
  expect(() => expandPattern(`${"x".repeat(16_000)}[1-100000]`)).toThrow(/32 MiB/);
});
