import type { Download } from "../../shared/model";
import { nextRunAt, scheduleAt, type ScheduleVerdict } from "../../shared/schedule";
import { SECOND } from "../../shared/units";
import { useDesktop } from "../store/desktop";
import { useNow } from "../ui/use-now";
import { describe, type Hold } from "./describe";

/** What the weekly schedule says now. Without rules there is no timer. */
export function useSchedule(): ScheduleVerdict & { hold: Hold } {
  const rules = useDesktop(({ settings }) => settings.schedule);
  const now = new Date(useNow(rules.length > 0 ? 15 * SECOND : null));
  const verdict = scheduleAt(rules, now);
  return { ...verdict, hold: verdict.running ? null : { until: nextRunAt(rules, now) } };
}

export function useDescription(download: Download): string {
  const now = useNow(null);
  return describe(download, now, useSchedule().hold);
}
