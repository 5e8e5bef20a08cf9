import type { ReactNode } from "react";
import { formatClock } from "../../shared/format";
import type { Download, DownloadDetails } from "../../shared/model";
import { bytes, count, number, percent, speed } from "../format";
import { Countdown } from "../list/Countdown";
import { useDescription } from "../list/use-description";
import { cellShares } from "./cells";
import { Fact } from "./Fact";
import { Speed } from "./Speed";

const CELLS = 48 * 6;

interface Props {
  download: Download;
  details: DownloadDetails;
}

function ChunkMap({ download, details }: Props): ReactNode {
  const { chunks, size, doneBytes, state } = download;
  const isDone = state.kind === "done";
  const shares = isDone ? cellShares([[0, 1]], 1, CELLS) : cellShares(chunks, size ?? 0, CELLS);
  const heads = new Set(
    details.connections.map(({ position }) => Math.floor((position / (size ?? NaN)) * CELLS)),
  );
  const share = isDone ? percent(1) : size ? percent(doneBytes / size) : "Size unknown";
  return (
    <figure>
      <figcaption>
        <span>Chunks</span>
        {download.connections > 0 && `${count(download.connections, "connection")} · `}
        {share}
      </figcaption>
      <div className="chunk-map" role="img" aria-label="Map of the parts that have arrived">
        {shares.map((filled, cell) => (
          <i
            key={cell}
            className={
              heads.has(cell) ? "head" : filled > 0.999 ? "full" : filled > 0 ? "part" : ""
            }
          />
        ))}
      </div>
    </figure>
  );
}

function sizeOf({ size, video, state }: Download): string | null {
  if (size === null) return null;
  if (video && state.kind !== "done") return `About ${bytes(size)}`;
  return `${bytes(size)} (${number(size)} bytes)`;
}

export function Overview({ download, details }: Props): ReactNode {
  const { url, dir, video, member, notice, resumable, state } = download;
  const description = useDescription(download);
  return (
    <>
      <div className="figures" data-state={state.kind}>
        {!video && <ChunkMap download={download} details={details} />}
        <Speed id={download.id} />
      </div>
      <dl className="facts">
        <Fact label="Status">
          {description} {state.kind === "waiting" && <Countdown until={state.until} />}
        </Fact>
        <Fact label="Note">{notice}</Fact>
        <Fact label="Link">{url}</Fact>
        <Fact label="In the archive">{member}</Fact>
        <Fact label="Folder">{dir}</Fact>
        <Fact label="Size">{sizeOf(download)}</Fact>
        <Fact label="Quality">{video?.quality}</Fact>
        <Fact label={state.kind === "done" ? "Length" : "Length so far"}>
          {video && formatClock(video.seconds)}
        </Fact>
        <Fact label="Speed limit">{details.speedLimit > 0 && speed(details.speedLimit)}</Fact>
        <Fact label="Resuming">
          {!resumable && state.kind !== "done" && "This server sends the file only from its start."}
        </Fact>
      </dl>
    </>
  );
}
