import fc from "fast-check";
import { expect, test } from "vitest";
import { cellShares } from "../../renderer/inspector/cells";
import { describe } from "../../renderer/list/describe";
import { arrange, type Criteria } from "../../renderer/store/arrange";
import { DEFAULT_CATEGORIES } from "../../shared/categories";
import { mergeRanges, totalLength } from "../../shared/ranges";
import { download } from "./download";

const LIST = [
  download({ name: "old.zip", state: { kind: "done", at: 1 }, size: 30 }),
  download({ name: "Cafe\u0301 10.mkv", position: 5 }),
  download({ name: "new.zip", state: { kind: "done", at: 2 }, size: 10 }),
  download({ name: "café 9.mkv", position: 4.5, state: { kind: "active" }, size: 20 }),
];
const arranged = (criteria: Partial<Criteria>) =>
  arrange(LIST, {
    filter: "all",
    search: "",
    sort: "queue",
    reversed: false,
    categories: DEFAULT_CATEGORIES,
    groups: new Map(),
    isOpen: () => true,
    heldFigure: () => null,
    ...criteria,
  });
const order = (criteria: Partial<Criteria>) =>
  arranged(criteria).rows.map((row) => LIST.findIndex((listed) => listed === row));

test("the queue comes first, then what has finished, the latest on top", () => {
  expect(order({})).toEqual([3, 1, 2, 0]);
  expect(order({ sort: "size", reversed: true })).toEqual([2, 3, 0, 1]);
});

test("search ignores case and how accents are composed, and leaves the counts alone", () => {
  expect(order({ search: " CAFÉ  a.test", sort: "name" })).toEqual([3, 1]);
  const { rows, counts } = arranged({ search: "café", filter: "category:Archives" });
  expect(rows).toEqual([]);
  expect([counts.get("all"), counts.get("done"), counts.get("category:Video")]).toEqual([4, 2, 2]);
});

test("a download of unknown size shows no time left", () => {
  const running = download({
    state: { kind: "active" },
    doneBytes: 500,
    speed: 100,
    connections: 1,
  });
  expect(describe(running, 0, null)).toBe("500 B · 100 B/s");
  expect(describe({ ...running, size: 900 }, 0, null)).toMatch(/^500 B of 900 B · 100 B\/s · 4/);
});

test("the cells of the chunk map add up to what has arrived", () => {
  const range = fc.tuple(fc.nat(9999), fc.nat(9999));
  fc.assert(
    fc.property(fc.array(range), fc.integer({ min: 1, max: 300 }), (ranges, count) => {
      const chunks = mergeRanges(ranges);
      const shares = cellShares(chunks, 9999, count);
      expect(shares).toHaveLength(count);
      expect(shares.reduce((a, b) => a + b) / count).toBeCloseTo(totalLength(chunks) / 9999);
    }),
    { seed: 1 },
  );
});
