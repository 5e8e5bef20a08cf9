import { SluiceError } from "../../../../shared/problems";
import { containerNamed } from "../../../../shared/video";
import { untilAborted } from "../../concurrency";
import { PartDamaged } from "../../disk/errors";
import { unpackedPath } from "../../parts/folder";
import type { DetailOf } from "../../store/details";
import { ignore } from "../../system-error";
import { withPartFile } from "../attempts";
import type { Job } from "../job";
import type { Document, Ending } from "../kind";
import { VideoDownload } from "./download";
import { Fetcher } from "./fetcher";
import { finishVideo } from "./finish";
import { startJoiner } from "./join";
import { endRecordingOn, followLive } from "./live";
import { SegmentLog } from "./log";
import { gapRemarks, noteProgress, requireWhole } from "./outcome";
import { Programme } from "./programme";
import { VideoChanged } from "./read";

const PROGRESS_MS = 250;

export function runVideo(job: Job, detail: DetailOf<"video">, first?: Document): Promise<Ending> {
  const manifests = [first];
  return withPartFile(
    job,
    () => new VideoDownload(job, detail, manifests.pop()),
    (download) =>
      runOnce(download)
        .catch((error: unknown) =>
          error instanceof VideoChanged ? startAgain(download, error) : Promise.reject(error),
        )
        .finally(() => download.stopFetching()),
  );
}

async function startAgain(
  { job, workspace }: VideoDownload,
  { isAlike }: VideoChanged,
): Promise<undefined> {
  if (job.record.relinked || !isAlike)
    throw new SluiceError("different-file", "The link has a different video than the one begun.");
  if (++job.stats.changes > 2)
    throw new SluiceError("keeps-changing", "The video keeps changing on the server.");
  job.onLoss();
  await workspace.startOver(
    "The video changed on the server, so the download started again from zero.",
  );
}

async function runOnce(download: VideoDownload): Promise<Ending> {
  const { job, detail, workspace } = download;
  const { record } = job;
  if (record.refuted) await workspace.startOver(record.refuted);
  const stored = workspace.part && (await SegmentLog.open(workspace));
  job.recordProgress();
  const isSameChoice =
    detail.isLive || detail.chosenBy === JSON.stringify(record.choices.video ?? {});
  const isRecording = detail.isLive && !!stored?.length;
  const isFetched =
    (isSameChoice && stored?.length === detail.fetchedBytes) ||
    (isRecording && record.choices.stopRecording);
  const opened = isFetched
    ? undefined
    : await Programme.open(download, stored).catch((error: unknown) => {
        if (!isRecording || !endRecordingOn(download, error)) throw error;
        return undefined;
      });
  const programme = opened ?? new Programme(download, stored ?? (await SegmentLog.open(workspace)));
  await joinWhile(download, programme, async () => {
    if (opened) await fetchAll(download, programme);
    await workspace.syncAll(programme.log.part);
    if (detail.fetchedBytes !== programme.log.length)
      detail.remarks.unshift(...gapRemarks(programme, detail.isLive));
    detail.fetchedBytes = programme.log.length;
    await job.saveDurably();
  });
  return { kind: "done" };
}

async function fetchAll(download: VideoDownload, programme: Programme): Promise<void> {
  const { signal, detail, job } = download;
  const fetcher = new Fetcher(download, programme);
  // Reckoning takes a look at every segment, which a very long video cannot afford so often.
  const count = programme.tracks.reduce((sum, { slots }) => sum + slots.length, 0);
  const ticker = setInterval(() => noteProgress(download, programme), PROGRESS_MS + count / 10);
  try {
    fetcher.add(programme.tracks.flatMap(({ slots }) => slots));
    await followLive(download, programme, fetcher).catch((error: unknown) =>
      download.stopFetching(error),
    );
    await fetcher.settled();
  } finally {
    clearInterval(ticker);
    noteProgress(download, programme);
  }
  job.signal.throwIfAborted();
  if (
    signal.aborted &&
    !(detail.heldSeconds > 0 && detail.isLive && endRecordingOn(download, signal.reason))
  )
    throw signal.reason;
  if (!detail.isLive || detail.heldSeconds === 0) requireWhole(download, programme);
  if (!signal.aborted) await programme.fetchTails();
}

/** Joins what is stored and what `fetch` adds to it, and saves the result. */
async function joinWhile(
  download: VideoDownload,
  { tracks, log }: Programme,
  fetch: () => Promise<void>,
): Promise<void> {
  const { job, detail } = download;
  const { record, disk } = job;
  const target = unpackedPath(log.part.path);
  const container = record.nameFrom === "user" ? containerNamed(record.name) : undefined;
  // Deleted and not emptied: after a crash while finishing, the final name may be the same file.
  await disk.unlink(target).catch(ignore);
  const plan = {
    source: log.part.path,
    target,
    container,
    isLive: detail.isLive,
    tracks: detail.tracks,
  };
  const joiner = startJoiner(plan, job.services.joinWorker);
  const feed = (isLast: boolean): void => {
    for (const [index, track] of tracks.entries()) {
      for (const piece of track.readyPieces(isLast)) joiner.feed(index, piece);
      if (isLast) joiner.end(index);
    }
  };
  joiner.done.catch((error: unknown) => download.stopFetching(error));
  const unsubscribe = log.part.writes.settled.on(() => feed(false));
  let ticker: NodeJS.Timeout | undefined;
  try {
    feed(false);
    await fetch();
    feed(true);
    job.onStep("joining", joiner.fraction);
    ticker = setInterval(() => job.onStep("joining", joiner.fraction), PROGRESS_MS);
    const joined = await untilAborted(joiner.done, job.signal);
    clearInterval(ticker);
    await log.part.length.checkIntact();
    await joiner.stop();
    await finishVideo(download, target, joined);
  } catch (error) {
    await joiner.stop();
    // A recording's is playable as it is.
    if (!detail.isLive && !record.sealed) await disk.unlink(target).catch(ignore);
    await log.part.length.checkIntact().catch((damage: unknown) => {
      if (damage instanceof PartDamaged) throw damage;
    });
    throw error;
  } finally {
    clearInterval(ticker);
    unsubscribe();
  }
}
