import fc from "fast-check";
import { expect, test } from "vitest";
import { selectPage } from "../../../electron/server/listing/page";
import { formatPageRange, parsePageRange } from "../../../electron/server/listing/page-range";

test("following Next-Range gives what one large page gives", () => {
  const download = fc.record({
    id: fc.nat(999).map((n) => n.toString(16).padStart(16, "0")),
    createdAt: fc.nat(4),
  });
  const downloads = fc.uniqueArray(download, { selector: ({ id }) => id, maxLength: 25 });
  const time = fc.nat(4).map((ms) => new Date(ms).toISOString());
  const bound = fc.option(time, { nil: "" });
  const span = fc.oneof(
    fc.constant("id .."),
    fc
      .tuple(fc.constantFrom("", "]"), bound, bound, fc.constantFrom("", "["))
      .map(([after, first, last, before]) => `created_at ${after}${first}..${last}${before}`),
  );
  const order = fc.constantFrom("asc", "desc");
  fc.assert(
    fc.property(downloads, span, order, fc.integer({ min: 1, max: 5 }), (all, text, way, max) => {
      const seen = [];
      for (let header = `${text}; order=${way}; max=${max}`; header;) {
        const { items, next } = selectPage(all, parsePageRange(header));
        seen.push(...items);
        header = next && formatPageRange(next);
      }
      expect(seen).toEqual(selectPage(all, parsePageRange(`${text}; order=${way}`)).items);
    }),
    { seed: 6, numRuns: 1000 },
  );
});

test("a header is read or refused, and what is read survives being written", () => {
  const words = [
    "..",
    "..",
    "]",
    "[",
    "a",
    "~",
    ";",
    " ",
    "max=3",
    "order=desc",
    "2026-01-31",
    ".",
  ];
  const text = fc.string({ unit: fc.constantFrom(...words), maxLength: 6 });
  fc.assert(
    fc.property(fc.constantFrom("id ", "created_at "), text, (field, rest) => {
      let range;
      try {
        range = parsePageRange(field + rest);
      } catch (error) {
        expect(error.code).toBe("bad-input");
        return;
      }
      expect(parsePageRange(formatPageRange(range))).toEqual(range);
    }),
    { seed: 6, numRuns: 3000 },
  );
});
