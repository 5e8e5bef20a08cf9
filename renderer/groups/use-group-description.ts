import { useSchedule } from "../list/use-description";
import type { GroupTotals } from "../store/group-totals";
import { useSpeeds } from "../store/speeds";
import { describeGroup } from "./describe-group";

/** So many seconds even out the gaps between one file and the next. */
const SMOOTHING = 3;

export function useGroupSpeed(totals: GroupTotals): number {
  const samples = useSpeeds(({ byId }) => byId.get(totals.group.id)) ?? [];
  const recent = samples.slice(-SMOOTHING);
  const mean = recent.reduce((sum, sample) => sum + sample, 0) / (recent.length || 1);
  return mean || totals.speed;
}

export function useGroupDescription(totals: GroupTotals): string {
  return describeGroup(totals, useGroupSpeed(totals), useSchedule().hold);
}
