import type { ReactNode } from "react";
import { SAMPLES } from "../store/speeds";

/** The last minute, with the newest sample at the right edge. */
export function SpeedGraph({ samples }: { samples: readonly number[] }): ReactNode {
  const ceiling = Math.max(1, ...samples) * 1.1;
  const left = SAMPLES - samples.length;
  const line = samples.map((speed, index) => `${left + index},${100 - (speed / ceiling) * 100}`);
  const points = `0,100 ${Math.max(0, left - 1)},100 ${line.join(" ")}`;
  return (
    <svg
      className="speed-graph"
      viewBox={`0 0 ${SAMPLES - 1} 100`}
      preserveAspectRatio="none"
      aria-hidden
    >
      <polygon points={`${points} ${SAMPLES - 1},100`} />
      <polyline points={points} />
    </svg>
  );
}
