import fc from "fast-check";

/** The same cases on every run, so that a failure can be repeated. */
export const SEEDED = { seed: 20_240_229, numRuns: 1500 };

/** Text made of a grammar's own fragments reaches far more of a parser than random characters. */
export const soupOf = (fragments: string[], maxLength = 30): fc.Arbitrary<string> =>
  fc
    .array(
      fc.oneof(
        { weight: 8, arbitrary: fc.constantFrom(...fragments) },
        { weight: 1, arbitrary: fc.string({ unit: "binary", maxLength: 4 }) },
      ),
      { maxLength, size: "max" },
    )
    .map((parts) => parts.join(""));

/** A sample with a few stretches cut out, repeated or overwritten. */
export const damaged = (sample: Uint8Array): fc.Arbitrary<Uint8Array> =>
  fc
    .array(
      fc.tuple(
        fc.nat(sample.length),
        fc.integer({ min: -20, max: 20 }),
        fc.uint8Array({ maxLength: 3 }),
      ),
      { minLength: 1, maxLength: 4 },
    )
    .map((edits) =>
      edits.reduce(
        (bytes, [at, cut, insert]) =>
          Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(Math.max(0, at + cut))]),
        sample,
      ),
    );
