import "./Progress.css";
import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import type { ByteRange } from "../../shared/ranges";
import { figuresOf } from "../store/figures";

const WIDTH = 1000;
/** A chunk that has only begun is still to be seen. */
const THINNEST = 3;

export interface ChunkMap {
  chunks: readonly ByteRange[];
  size: number;
}

/** Null where a map would say no more than a plain bar. */
export function chunkMapOf({ state, size, chunks, video }: Download): ChunkMap | null {
  // A video's bytes are stored as they come, so their places mean nothing.
  if (video || !size || state.kind === "finishing" || state.kind === "done") return null;
  return chunks.some(([start]) => start > 0) ? { chunks, size } : null;
}

/** Each range that has arrived is drawn where it lies in the file. */
export function Chunks({ chunks, size }: ChunkMap): ReactNode {
  return (
    <svg className="chunks" viewBox={`0 0 ${WIDTH} 1`} preserveAspectRatio="none" aria-hidden>
      {chunks.map(([start, end]) => (
        <rect
          key={start}
          x={(start / size) * WIDTH}
          width={Math.max(THINNEST, ((end - start) / size) * WIDTH)}
          height={1}
        />
      ))}
    </svg>
  );
}

interface BarProps {
  /** Null when the end is not known. */
  fraction: number | null;
  className: string;
  children: ReactNode;
}

export function Bar({ fraction, className, children }: BarProps): ReactNode {
  return (
    <div
      className={`bar ${className}${fraction === null ? " endless" : ""}`}
      role="progressbar"
      aria-label="Progress"
      aria-valuenow={fraction === null ? undefined : Math.floor(fraction * 100)}
    >
      {children}
    </div>
  );
}

/** The map as the whole bar, for where it matters most which parts have arrived. */
export function ChunkBar({ download }: { download: Download }): ReactNode {
  const { progress } = figuresOf(download);
  const map = chunkMapOf(download) ?? { chunks: progress ? [[0, progress]] : [], size: 1 };
  return (
    <Bar fraction={progress} className="chunk-bar">
      <Chunks {...map} />
    </Bar>
  );
}
