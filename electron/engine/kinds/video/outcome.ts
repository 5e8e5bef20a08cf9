import { formatClock } from "../../../../shared/format";
import { SluiceError, mayPass } from "../../../../shared/problems";
import type { VideoDownload } from "./download";
import type { Programme } from "./programme";
import { Refused } from "./requests";
import { secondsOf } from "./track";

/** A segment whose server reports errors is waited for over so many runs, before its user is asked. */
const PATIENT_RUNS = 2;
const LISTED_GAPS = 3;

/** Brings what a row shows up to date. The size of the rest is reckoned from that of the segments so far. */
export function noteProgress({ detail, job }: VideoDownload, { tracks, log }: Programme): void {
  let rest = 0;
  for (const track of tracks) {
    const { bytes, seconds, leftBytes, leftSeconds } = track.tally();
    if (track === tracks[0]) detail.heldSeconds = seconds;
    const isGuess = seconds === 0 && leftSeconds > 0 && track.record.takes !== "subtitles";
    rest += isGuess ? NaN : leftBytes + (bytes / (seconds || 1)) * leftSeconds;
  }
  const earlier = detail.estimatedSize && Math.max(detail.estimatedSize, log.length);
  detail.estimatedSize = detail.isLive
    ? null
    : Number.isNaN(rest)
      ? earlier
      : log.length + Math.round(rest);
  job.recordProgress();
  job.onChange();
}

/** Throws unless every segment is there, or may be left out. */
export function requireWhole({ job, presentation }: VideoDownload, { tracks }: Programme): void {
  const lacking = tracks.flatMap((track) =>
    track.slots.filter((slot) => !slot.isSkipped && !track.entriesOf(slot)),
  );
  const lost = lacking.filter(({ failure }) => failure);
  const isEmpty = !tracks.some(
    (track) =>
      track.record.takes !== "subtitles" && track.slots.some((slot) => track.entriesOf(slot)),
  );
  const cause = (lost[0] ?? tracks[0]?.slots.find(({ failure }) => failure))?.failure;
  if (lacking.length === 0 && !isEmpty) return;
  if (!cause) throw new SluiceError("cannot-join", "There is no segment to save.");
  if (mayPass(cause) && (isEmpty || job.stats.failures < PATIENT_RUNS)) throw cause;
  if (isEmpty)
    throw new SluiceError(
      cause.code === "segment-missing" ? "bad-manifest" : cause.code,
      `No segment could be had. ${cause.message}`,
      cause.particulars,
    );
  if (presentation.linkFailure)
    throw new SluiceError(
      "link-expired",
      `The link has expired. ${presentation.linkFailure.message}`,
    );
  const what =
    lacking.length > lost.length
      ? `At least ${lost.length} segments are`
      : lost.length === 1
        ? "1 segment is"
        : `${lost.length} segments are`;
  const why =
    cause.code === "not-found" && cause instanceof Refused
      ? `${cause.refusal.host} does not have ${lost.length === 1 ? "it" : "them"} ${cause.refusal.detail}.`
      : cause.message;
  const at = (lost[0]?.start ?? 0) - (tracks[0]?.slots[0]?.start ?? 0);
  throw new SluiceError(
    "segment-missing",
    `${what} missing, from ${formatClock(Math.max(0, at))}. ${why}`,
  );
}

/** What to say of the gaps that a video is saved with. */
export function gapRemarks({ tracks }: Programme, isLive: boolean): string[] {
  const remarks = tracks.flatMap((track) => {
    const { takes } = track.record;
    const gaps = track.gaps(isLive);
    if (gaps.length === 0 || (takes === "subtitles" && !track.slots.some(({ failure }) => failure)))
      return [];
    const places = gaps.slice(0, LISTED_GAPS).map(({ start }) => formatClock(start));
    const more = gaps.length > LISTED_GAPS ? ` and ${gaps.length - LISTED_GAPS} more places` : "";
    const what = { video: "picture", audio: "sound", both: "video", subtitles: "subtitles" }[takes];
    return [
      `A gap: ${Math.max(1, Math.round(secondsOf(gaps)))} s of ${what} are missing, at ${places.join(", ")}${more}.`,
    ];
  });
  return [...new Set(remarks)];
}
