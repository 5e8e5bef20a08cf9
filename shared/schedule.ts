import * as z from "zod/mini";
import { rateSchema } from "./request";

const minuteOfDay = z.int().check(z.gte(0), z.lte(24 * 60));

/**
 * A weekly stretch of local time. It starts on each of `days` (0 is Sunday) and runs past midnight
 * when `to` is not after `from`. With any `run` rule, the queue runs only inside those.
 */
export const scheduleRuleSchema = z.object({
  days: z.array(z.int().check(z.gte(0), z.lte(6))),
  from: minuteOfDay,
  to: minuteOfDay,
  action: z.enum(["run", "limit"]),
  /** For `limit` rules. */
  speedLimit: rateSchema,
});
export type ScheduleRule = z.infer<typeof scheduleRuleSchema>;

export interface ScheduleVerdict {
  running: boolean;
  /** 0 is no limit. */
  speedLimit: number;
}

function covers({ days, from, to }: ScheduleRule, now: Date): boolean {
  const minute = now.getHours() * 60 + now.getMinutes();
  const startsToday = days.includes(now.getDay());
  if (from < to) return startsToday && minute >= from && minute < to;
  return (startsToday && minute >= from) || (days.includes((now.getDay() + 6) % 7) && minute < to);
}

/** The lowest of some limits, of which 0 is none. */
export function strictestLimit(limits: readonly number[]): number {
  const set = limits.filter((limit) => limit > 0);
  return set.length > 0 ? Math.min(...set) : 0;
}

/** Depends on the wall clock alone, so it is right after sleep and clock changes. */
export function scheduleAt(rules: readonly ScheduleRule[], now: Date): ScheduleVerdict {
  const runRules = rules.filter(({ action }) => action === "run");
  const limits = rules.filter((rule) => rule.action === "limit" && covers(rule, now));
  return {
    running: runRules.length === 0 || runRules.some((rule) => covers(rule, now)),
    speedLimit: strictestLimit(limits.map(({ speedLimit }) => speedLimit)),
  };
}

/** When the next `run` rule begins. Null when none has a day. */
export function nextRunAt(rules: readonly ScheduleRule[], now: Date): number | null {
  let first = Infinity;
  for (const { action, days, from } of rules) {
    if (action !== "run") continue;
    for (let ahead = 0; ahead <= 7; ahead++) {
      const start = new Date(now.getFullYear(), now.getMonth(), now.getDate() + ahead, 0, from);
      const isItsDay = days.includes((now.getDay() + ahead) % 7);
      if (isItsDay && start > now) first = Math.min(first, start.getTime());
    }
  }
  return first < Infinity ? first : null;
}
