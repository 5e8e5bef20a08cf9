import type { ReactNode } from "react";
import type { GroupTotals } from "../store/group-totals";
import { fractionOf, isFinding } from "./describe-group";

export function GroupBar({ totals }: { totals: GroupTotals }): ReactNode {
  const isEndless = totals.files === 0 && isFinding(totals);
  const fraction = Math.min(fractionOf(totals), 1);
  return (
    <svg
      className={isEndless ? "chunk-bar endless" : "chunk-bar"}
      viewBox="0 0 1 1"
      preserveAspectRatio="none"
      role="progressbar"
      aria-label="Progress"
      aria-valuenow={isEndless ? undefined : Math.floor(fraction * 100)}
    >
      <rect width={fraction} height={1} />
    </svg>
  );
}
