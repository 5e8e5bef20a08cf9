import { formatClock } from "../../shared/format";
import type { Download, FinishingStep, StateKind } from "../../shared/model";
import { briefMoment, bytes, duration, moment, percent, speed, weekMoment } from "../format";
import { asksQuestion } from "../problems/problem-of";
import { secondsLeft } from "../store/figures";
import { isRecording } from "../video/recording";

const STEPS: Record<FinishingStep, string> = {
  verifying: "Verifying",
  unpacking: "Unpacking",
  joining: "Joining",
  saving: "Saving",
  moving: "Moving",
};

const STATE_NAMES: Record<StateKind, string> = {
  queued: "Queued",
  active: "Downloading",
  finishing: "Finishing",
  paused: "Paused",
  waiting: "Waiting",
  "needs-you": "Needs you",
  failed: "Failed",
  done: "Done",
};

/** The weekly schedule holds the queue, for good if `until` is null. Null when it does not. */
export type Hold = { until: number | null } | null;

export function describeQueued(hold: Hold): string {
  if (!hold) return STATE_NAMES.queued;
  return hold.until === null
    ? "Waiting for the schedule, which has no day to run on"
    : `Waiting for the schedule until ${weekMoment(hold.until)}`;
}

export function nameOfState(kind: StateKind, hold: Hold): string {
  if (kind !== "queued" || !hold) return STATE_NAMES[kind];
  return hold.until === null ? "Held" : `Until ${weekMoment(hold.until)}`;
}

export function describePace(rate: number, remaining: number | null): string[] {
  const seconds = secondsLeft(remaining, rate);
  return [speed(rate), seconds === null ? "" : duration(seconds)];
}

function amountOf({ doneBytes, size, video }: Download): string {
  if (size === null) return doneBytes === 0 ? "" : bytes(doneBytes);
  const total = video ? `about ${bytes(size)}` : bytes(size);
  return doneBytes === 0 ? total : `${bytes(doneBytes)} of ${total}`;
}

function pace({ size, doneBytes, speed: rate, connections }: Download): string[] {
  if (rate === 0)
    return [connections === 0 || doneBytes === 0 ? "Connecting…" : "Waiting for data"];
  return describePace(rate, size === null ? null : size - doneBytes);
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

/** The line under a download's name. */
export function describe(download: Download, now: number, hold: Hold): string {
  const { state, startAt, dir } = download;
  const recording = isRecording(download) && describeRecording(download);
  if (recording) return recording;
  const amount = amountOf(download);
  switch (state.kind) {
    case "queued":
      if (startAt !== null && startAt > now) return facts(amount, `Starts ${moment(startAt)}`);
      return facts(amount, describeQueued(hold));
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
        download.unverified
          ? "Not verified: its checksum does not match"
          : `Finished ${moment(state.at)}`,
      );
  }
}

/** A download's state in a word or two, for the table. */
export function briefState(download: Download, now: number, hold: Hold): string {
  const { state, startAt, missing } = download;
  if (missing) return "Missing";
  if (download.unverified && state.kind === "done") return "Not verified";
  if (asksQuestion(download)) return "Asks you";
  if (state.kind === "finishing") return STEPS[state.step];
  if (state.kind === "active" && isRecording(download)) return "Recording";
  if (state.kind === "queued" && startAt !== null && startAt > now)
    return `Until ${briefMoment(startAt)}`;
  return nameOfState(state.kind, hold);
}
