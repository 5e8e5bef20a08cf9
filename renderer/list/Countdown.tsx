import type { ReactNode } from "react";
import { SECOND } from "../../shared/units";
import { duration } from "../format";
import { useNow } from "../ui/use-now";

/** The time until a waiting download tries again by itself. */
export function Countdown({ until }: { until: number }): ReactNode {
  const seconds = (until - useNow(SECOND)) / SECOND;
  return (
    <span className="countdown">
      {seconds > 0 ? `Trying again in ${duration(seconds)}` : "Trying again…"}
    </span>
  );
}
