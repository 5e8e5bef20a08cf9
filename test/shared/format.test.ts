import { expect, test } from "vitest";
import { formatBytes, formatDuration, formatSpeed } from "../../shared/format";
import { GiB, KiB, MiB, parseRate } from "../../shared/units";

test.each([
  [0, "0 B"],
  [NaN, "0 B"],
  [999, "999 B"],
  [1000, "1.0 KiB"],
  [1.5 * KiB, "1.5 KiB"],
  [99.96 * MiB, "100 MiB"],
  [MiB - 1, "1.0 MiB"],
  [3.7 * GiB, "3.7 GiB"],
])("%d bytes are %s", (bytes, text) => expect(formatBytes(bytes, "en")).toBe(text));

test.each([
  [0, "0 sec"],
  [0.2, "1 sec"],
  [59.5, "1 min"],
  [200, "3 min 20 sec"],
  [7230, "2 hr"],
  [90_000, "1 day 1 hr"],
])("%d seconds are %s", (seconds, text) => expect(formatDuration(seconds, "en")).toBe(text));

test("follows the locale", () => {
  expect(formatSpeed(1.5 * MiB, "de")).toBe("1,5 MiB/s");
  expect(formatDuration(7200, "de")).toMatch(/^2\sStd/);
});

test("a speed that is shown can be typed back in", () => {
  for (const rate of [500, 500 * KiB, 2 * MiB, 1.5 * GiB])
    expect(parseRate(formatSpeed(rate, "en"))).toBe(rate);
});
