import type { Download } from "../../shared/model";
import { scheduleAt, type ScheduleVerdict } from "../../shared/schedule";
import { SECOND } from "../../shared/units";
import { useDesktop } from "../store/desktop";
import { useNow } from "../ui/use-now";
import { describe } from "./describe";

/** What the weekly schedule says now. Without rules there is no timer. */
export function useSchedule(): ScheduleVerdict {
  const rules = useDesktop(({ settings }) => settings.schedule);
  return scheduleAt(rules, new Date(useNow(rules.length > 0 ? 15 * SECOND : null)));
}

export function useDescription(download: Download): string {
  const now = useNow(null);
  return describe(download, now, !useSchedule().running);
}
