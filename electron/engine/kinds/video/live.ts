import { setTimeout as sleep } from "node:timers/promises";
import { SluiceError, mayPass } from "../../../../shared/problems";
import { MINUTE, SECOND } from "../../../../shared/units";
import type { VideoDownload } from "./download";
import type { Fetcher } from "./fetcher";
import type { Programme } from "./programme";
import { VideoChanged } from "./read";

const TICK_MS = 100;
const FAILED_READINGS = 3;
/** Encoders that are switched off leave their playlists as they were. */
const LONGEST_STANDSTILL = { ms: MINUTE, readings: 10 };

/** Ends a recording, to be saved with the reason, unless the error is one to wait out. Returns whether it did. */
export function endRecordingOn({ job, detail }: VideoDownload, error: unknown): boolean {
  const isLost =
    error instanceof VideoChanged ||
    (error instanceof SluiceError &&
      !/^(disk|file|folder|cannot)-/.test(error.code) &&
      (!mayPass(error) || job.timeLeft <= 0));
  if (!isLost || job.record.relinked) return false;
  detail.remarks = [`The recording ends where the stream was lost. ${error.message}`];
  return true;
}

/** Reads a live manifest again and again, until the stream ends or no more of it is wanted. */
export async function followLive(
  download: VideoDownload,
  programme: Programme,
  fetcher: Fetcher,
): Promise<void> {
  const { job, signal, detail } = download;
  let [readAt, grownAt, failures] = [performance.now(), performance.now(), 0];
  let hasGrown = true;
  for (
    let waitMs;
    (waitMs = programme.refreshMs) !== undefined;
    await sleep(TICK_MS, undefined, { signal })
  ) {
    if (job.record.choices.stopRecording) return fetcher.dropPending();
    if (programme.tracks.every((track) => track.isFull || track.record.takes === "subtitles"))
      return;
    // A playlist that has not changed is read again after half the time (RFC 8216, 6.3.4).
    if (performance.now() - readAt < Math.min(hasGrown ? waitMs : waitMs / 2, 30 * SECOND))
      continue;
    readAt = performance.now();
    try {
      const added = await programme.refresh(failures > 0);
      fetcher.add(added);
      failures = 0;
      if ((hasGrown = added.length > 0)) grownAt = readAt;
    } catch (error) {
      hasGrown = false;
      if (!(error instanceof SluiceError) || ++failures >= FAILED_READINGS) throw error;
    }
    if (
      readAt - grownAt <
      Math.max(
        Math.min(LONGEST_STANDSTILL.ms, job.services.giveUpMs),
        LONGEST_STANDSTILL.readings * waitMs,
      )
    )
      continue;
    detail.remarks = ["The recording ends where the stream stood still."];
    return;
  }
}
