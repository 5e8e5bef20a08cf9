import { formatClock } from "../../shared/format";
import type { Download, FinishingStep } from "../../shared/model";
import { bytes, duration, moment, percent, speed } from "../format";
import { isRecording } from "../video/recording";

const STEPS: Record<FinishingStep, string> = {
  verifying: "Verifying",
  unpacking: "Unpacking",
  joining: "Joining",
  saving: "Saving",
  moving: "Moving",
};

function amountOf({ doneBytes, size, video }: Download): string {
  if (size === null) return doneBytes === 0 ? "" : bytes(doneBytes);
  const total = video ? `about ${bytes(size)}` : bytes(size);
  return doneBytes === 0 ? total : `${bytes(doneBytes)} of ${total}`;
}

function pace({ size, doneBytes, speed: rate, connections }: Download): string[] {
  if (rate === 0)
    return [connections === 0 || doneBytes === 0 ? "Connecting…" : "Waiting for data"];
  return [speed(rate), size === null ? "" : duration((size - doneBytes) / rate)];
}

function kept({ doneBytes }: Download): string {
  return doneBytes > 0 ? `The ${bytes(doneBytes)} so far are kept.` : "";
}

export const facts = (...parts: string[]): string => parts.filter(Boolean).join(" · ");
const sentences = (...parts: string[]): string => parts.filter(Boolean).join(" ");

/** Between segments a recording has no speed, and nothing is wrong. */
function describeRecording({ state, video, doneBytes }: Download): string | undefined {
  if (!video?.seconds) return state.kind === "active" ? "Starting to record…" : undefined;
  const length = formatClock(video.seconds);
  if (state.kind === "active") return facts(`Recording ${length}`, bytes(doneBytes));
  if (state.kind !== "paused" && state.kind !== "queued") return undefined;
  const halt = state.kind === "paused" ? "Paused" : "Queued";
  return facts(`${length} recorded`, bytes(doneBytes), `${halt}, which leaves a gap`);
}

/** The line under a download's name. `scheduled` means that the weekly schedule holds the queue. */
export function describe(download: Download, now: number, scheduled: boolean): string {
  const { state, startAt, dir } = download;
  const recording = isRecording(download) && describeRecording(download);
  if (recording) return recording;
  const amount = amountOf(download);
  switch (state.kind) {
    case "queued":
      if (startAt !== null && startAt > now) return facts(amount, `Starts ${moment(startAt)}`);
      return facts(amount, scheduled ? "Waiting for the schedule" : "Queued");
    case "active":
      return facts(amount, ...pace(download));
    case "finishing":
      return facts(bytes(download.doneBytes), `${STEPS[state.step]} ${percent(state.fraction)}`);
    case "paused":
      return facts(amount, "Paused");
    case "waiting":
    case "needs-you":
      return sentences(state.problem.message, kept(download));
    case "failed":
      return state.problem.message;
    case "done":
      if (download.missing) return `Missing: no longer in ${dir}`;
      return facts(
        download.video ? formatClock(download.video.seconds) : "",
        bytes(download.size ?? download.doneBytes),
        `Finished ${moment(state.at)}`,
      );
  }
}
