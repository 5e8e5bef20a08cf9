import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import type { ByteRange } from "../../shared/ranges";

const WIDTH = 1000;
/** A chunk that has only begun is still to be seen. */
const THINNEST = 2;

function shape({ state, size, chunks, video, doneBytes }: Download): {
  ranges: readonly ByteRange[];
  total: number;
} {
  if (state.kind === "finishing") return { ranges: [[0, state.fraction]], total: 1 };
  // A video's bytes are stored as they come, so their places mean nothing.
  if (video && size && doneBytes > 0)
    return { ranges: [[0, Math.min(doneBytes, size)]], total: size };
  return size ? { ranges: chunks, total: size } : { ranges: [], total: 1 };
}

/** The progress bar: each range that has arrived is drawn where it lies in the file. */
export function ChunkBar({ download }: { download: Download }): ReactNode {
  const { state, size, doneBytes } = download;
  const { ranges, total } = shape(download);
  const isEndless = state.kind === "active" && size === null && doneBytes > 0;
  const fraction = state.kind === "finishing" ? state.fraction : doneBytes / (size || Infinity);
  return (
    <svg
      className={isEndless ? "chunk-bar endless" : "chunk-bar"}
      viewBox={`0 0 ${WIDTH} 1`}
      preserveAspectRatio="none"
      role="progressbar"
      aria-label="Progress"
      aria-valuenow={isEndless ? undefined : Math.floor(Math.min(fraction, 1) * 100)}
    >
      {ranges.map(([start, end]) => (
        <rect
          key={start}
          x={(start / total) * WIDTH}
          width={Math.max(THINNEST, ((end - start) / total) * WIDTH)}
          height={1}
        />
      ))}
    </svg>
  );
}
