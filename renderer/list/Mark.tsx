import { Check, ShieldAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import { type GroupTotals, isFinished } from "../store/group-totals";
import { isRecording } from "../video/recording";

const TICK = <Check className="row-tick" />;
const DOUBT = <ShieldAlert className="row-tick doubted" />;

/** What stands before a download's state, in the list and in the table. */
export function Mark({ download }: { download: Download }): ReactNode {
  const { state, missing, unverified } = download;
  if (state.kind === "done" && !missing) return unverified ? DOUBT : TICK;
  return state.kind === "active" && isRecording(download) && <i className="row-recording" />;
}

export function GroupMark({ totals }: { totals: GroupTotals }): ReactNode {
  return (
    isFinished(totals) &&
    totals.missing === 0 &&
    totals.files > 0 &&
    (totals.unverified > 0 ? DOUBT : TICK)
  );
}
