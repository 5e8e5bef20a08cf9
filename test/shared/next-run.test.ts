import { expect, test } from "vitest";
import { nextRunAt, type ScheduleRule } from "../../shared/schedule";

const run = (days: number[], hour: number): ScheduleRule => ({
  days,
  from: hour * 60,
  to: hour * 60 + 30,
  action: "run",
  speedLimit: 0,
});
const MONDAY_NOON = new Date(2026, 0, 5, 12);
const next = (...rules: ScheduleRule[]) => nextRunAt(rules, MONDAY_NOON);

test("the next run is the earliest start of a run rule, up to a week ahead", () => {
  expect(next(run([2], 1), run([1], 22))).toBe(+new Date(2026, 0, 5, 22));
  expect(next(run([1], 9))).toBe(+new Date(2026, 0, 12, 9));
  expect(next(run([], 9), { ...run([1], 22), action: "limit" })).toBeNull();
});
