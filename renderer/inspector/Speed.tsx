import type { ReactNode } from "react";
import { speed } from "../format";
import { useSpeeds } from "../store/speeds";
import { SpeedGraph } from "../ui/SpeedGraph";

/** The last minute of a download or a group. */
export function Speed({ id }: { id: string }): ReactNode {
  const samples = useSpeeds(({ byId }) => byId.get(id)) ?? [];
  return (
    <figure>
      <figcaption>
        <span>Speed</span>
        {samples.length > 0 && `peak ${speed(Math.max(...samples))}`}
      </figcaption>
      <SpeedGraph samples={samples} />
    </figure>
  );
}
