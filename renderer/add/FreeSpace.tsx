import { type ReactNode, useEffect, useState } from "react";
import { bytes } from "../format";
import { call } from "../ipc";

/** How much is free for `dir`, and whether `needed` bytes fit. */
export function FreeSpace({ dir, needed }: { dir: string; needed: number }): ReactNode {
  const [free, setFree] = useState<number | null>(null);
  useEffect(() => {
    let isCurrent = true;
    void call("freeSpace", dir)
      .catch(() => null)
      .then((found) => isCurrent && setFree(found));
    return () => void (isCurrent = false);
  }, [dir]);
  if (free === null) return null;
  if (free >= needed) return `${bytes(free)} free.`;
  return (
    <span className="too-full">
      Only {bytes(free)} are free, and the file needs {bytes(needed)}.
    </span>
  );
}
