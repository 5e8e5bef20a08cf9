import type { ReactNode } from "react";
import { bytes } from "../format";
import { call } from "../ipc";
import { useAnswer } from "../ui/use-answer";

const freeSpace = (dir: string): Promise<number | null> => call("freeSpace", dir);

/** How much is free for `dir`, and whether `needed` bytes fit. */
export function FreeSpace({ dir, needed }: { dir: string; needed: number }): ReactNode {
  const { value: free = null } = useAnswer(freeSpace, dir);
  if (free === null) return null;
  if (free >= needed) return `${bytes(free)} free.`;
  return (
    <span className="too-full">
      Only {bytes(free)} are free, and the file needs {bytes(needed)}.
    </span>
  );
}
