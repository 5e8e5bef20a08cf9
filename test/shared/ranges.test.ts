import fc from "fast-check";
import { expect, test } from "vitest";
import { RangeSet, mergeRanges } from "../../shared/ranges";

test("a range set behaves like a row of flags", () => {
  const step = fc.tuple(fc.boolean(), fc.nat(60), fc.nat(60));
  const property = fc.property(fc.array(step), (steps) => {
    const set = new RangeSet();
    const flags = Array<boolean>(61).fill(false);
    for (const [isAdded, start, end] of steps) {
      if (isAdded) set.add(start, end);
      else set.delete(start, end);
      flags.fill(isAdded, start, end);
    }
    const rangesOf = (wanted: boolean) =>
      mergeRanges(flags.flatMap((flag, at) => (flag === wanted ? [[at, at + 1] as const] : [])));
    expect([set.toArray(), set.gaps(0, 61)]).toEqual([rangesOf(true), rangesOf(false)]);
    expect(set.size).toBe(flags.filter(Boolean).length);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
