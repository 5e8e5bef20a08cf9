import fc from "fast-check";
import { expect, test } from "vitest";
import { withOptions } from "../../renderer/add/candidates";
import { BLANK_OPTIONS, changesIn } from "../../renderer/edit/options";
import { rateText, readRate } from "../../renderer/ui/readers";

test("only what was edited is sent, and an emptied field clears its option", () => {
  const before = { ...BLANK_OPTIONS, username: "ada", connections: "4", speedLimit: "1 MiB/s" };
  expect(changesIn(before, before)).toEqual({});
  expect(changesIn(BLANK_OPTIONS, before)).toEqual({
    login: null,
    connections: null,
    speedLimit: 0,
  });
});

test("a field that makes no sense is named", () => {
  const edit = (connections: string) => () =>
    changesIn({ ...BLANK_OPTIONS, connections }, BLANK_OPTIONS);
  for (const text of ["0", "65", "1.5", "many"]) expect(edit(text)).toThrow("Connections must be");
});

test("typed headers join those of a cURL command, and replace their namesakes", () => {
  const request = {
    url: "https://a.test/",
    headers: [
      ["cookie", "a"],
      ["Referer", "r"],
    ] as [string, string][],
  };
  expect(withOptions(request, { headers: [["Cookie", "b"]] }).headers).toEqual([
    ["Referer", "r"],
    ["Cookie", "b"],
  ]);
});

test("speed limits read as people type them, and survive being shown", () => {
  expect(["500", "1,5 M", " 2mb/s", "0"].map(readRate)).toEqual([512_000, 1_572_864, 2_097_152, 0]);
  fc.assert(
    fc.property(fc.nat(), (rate) => readRate(rateText(rate)) === rate),
    { seed: 1 },
  );
});
