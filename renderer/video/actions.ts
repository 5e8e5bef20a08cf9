import type { Download } from "../../shared/model";
import type { VideoChoice } from "../../shared/video";
import { call } from "../ipc";
import { reveal } from "../store/selection";

/** What another choice does to a video that is in the list. */
export type Change = "switch" | "add" | "record-anew";

export function changeFor({ state, video }: Download, hasSameTracks: boolean): Change {
  if (state.kind === "done" || state.kind === "finishing") return "add";
  // A recording cannot go back for what it has missed in another quality.
  return video?.isLive && video.seconds > 0 && !hasSameTracks ? "record-anew" : "switch";
}

export async function stopRecording({ id }: Download): Promise<void> {
  await call("edit", { id, changes: { stopRecording: true } });
  const { state } = (await call("details", id)).download;
  if (state.kind === "paused" || state.kind === "queued") await call("startNow", [id]);
}

export async function changeChoice(
  { id }: Download,
  video: VideoChoice,
  hasSameTracks: boolean,
): Promise<void> {
  // Asked anew, since the video may have finished a moment ago.
  const { download, headers, proxy, choices } = await call("details", id);
  const change = changeFor(download, hasSameTracks);
  if (change === "switch") {
    await call("edit", { id, changes: { video } });
    // A recording holds to its tracks from its first byte, even with nothing yet to play.
    if (download.video?.isLive && download.doneBytes > 0 && !hasSameTracks)
      await call("startOver", [id]);
    return;
  }
  const { url, dir } = download;
  const { title, noNetrc } = choices;
  const request = { url, dir, headers, proxy, title, noNetrc, video, skipExisting: false };
  const ids = await call("add", [request]);
  if (change === "record-anew") {
    await call("startNow", ids);
    await stopRecording(download);
  }
  reveal(ids);
}
