import type { ReactNode } from "react";
import { percent } from "../format";
import { Bar, type ChunkMap, Chunks } from "./ChunkBar";

interface ProgressProps {
  fraction: number | null;
  map: ChunkMap | null;
}

/** How much has arrived: a solid bar with the chunk map along its foot, and the percentage. */
export function Progress({ fraction, map }: ProgressProps): ReactNode {
  return (
    <>
      <Bar fraction={fraction} className="progress">
        {fraction !== null && <i style={{ width: `${fraction * 100}%` }} />}
        {map && <Chunks {...map} />}
      </Bar>
      {fraction !== null && (
        <span className="percent" aria-hidden>
          {percent(fraction)}
        </span>
      )}
    </>
  );
}
