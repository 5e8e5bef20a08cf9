import fc from "fast-check";
import { expect, test } from "vitest";
import { readRangeHeader } from "../../../electron/server/content/byte-ranges";

const positionsOf = (ranges) =>
  ranges.flatMap(([start, end]) => Array.from({ length: end - start }, (_, n) => start + n));

test("the ranges hold each byte that was asked for, once", () => {
  const position = fc.nat(60);
  const element = fc.oneof(
    fc.tuple(position, position).map(([a, n]) => [`${a}-${a + n}`, (at) => at >= a && at <= a + n]),
    position.map((a) => [`${a}-`, (at) => at >= a]),
    position.map((n) => [`-${n}`, (at, size) => at >= size - n]),
  );
  const list = fc.array(element, { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(list, fc.integer({ min: 1, max: 50 }), (elements, size) => {
      const verdict = readRangeHeader(`bytes=${elements.map(([text]) => text).join(", ")}`, size);
      const asked = positionsOf([[0, size]]).filter((at) =>
        elements.some(([, has]) => has(at, size)),
      );
      expect(verdict.kind).toBe(asked.length > 0 ? "ranges" : "unsatisfiable");
      expect(positionsOf(verdict.ranges ?? []).toSorted((a, b) => a - b)).toEqual(asked);
    }),
    { seed: 6, numRuns: 1000 },
  );
});

test("no header throws or reaches outside the file", () => {
  const unit = fc.constantFrom("0", "7", "9".repeat(400), "-", "-", ",", " ", "x", ".", "=");
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 8 }), fc.nat(100), (text, size) => {
      const { ranges = [] } = readRangeHeader(`bytes=${text}`, size);
      expect(ranges.filter(([start, end]) => !(0 <= start && start < end && end <= size))).toEqual(
        [],
      );
    }),
    { seed: 6, numRuns: 3000 },
  );
});
