import { setTimeout as sleep } from "node:timers/promises";
import { LastingError, SluiceError, mayPass } from "../../../../shared/problems";
import { MINUTE, SECOND } from "../../../../shared/units";
import { backoff } from "../../backoff";
import { HostFull, HostHeld } from "../../net/errors";
import type { PartFile } from "../../parts/part-file";
import { ByteStream, READ_AHEAD } from "../../protocols/byte-stream";
import type { Job } from "../job";
import { type Outcome, STAND_BY_MS, isSmall } from "../kind";
import { SMALLEST_SPLIT } from "./connections/planner";
import { ConnectionPool } from "./connections/pool";
import { isManifest } from "./document";
import type { FileDownload } from "./download";
import { PATIENCE_MS } from "./identity/pinned-file";
import { noteChange } from "./identity/versions";
import { Opener, type Opening } from "./opener";
import { afterPost } from "./post";
import { passesAudit } from "./repairs";
import type { Source } from "./source";

/** After so many failures in a row, or so long, the download frees its slot and waits in the queue. */
const QUICK_RETRIES = 5;
const QUICK_RETRY_MS = 8 * SECOND;
/** A page or a refusal from a link that has worked may be one node's hiccup. */
const SECOND_CHANCES = 2;
/** A server may be preparing the file. */
const LONGEST_ANSWER_MS = 2 * MINUTE;
/** A file too small to split may take this long to arrive whole; then its progress must show and be kept. */
const SMALL_FILE_MS = 200;

/** What became of a download that needed none, or only some, of its first reply. */
export type Shortcut = Outcome | { kind: "took-over" };

export interface Hooks {
  /** Whether the bytes as they are sent can get the final name with no further look. */
  needsNoWork?(): boolean;
  /** Looks, as the first bytes arrive, whether they are a manifest, or on the disk already. */
  findShortcut?(download: FileDownload, opening: Opening): Promise<Shortcut | undefined>;
}

/**
 * Brings every byte of one version of a file into the part file. A small one that needs no work
 * comes as the stream that holds it.
 */
export async function fetchAll(
  download: FileDownload,
  hooks: Hooks,
): Promise<PartFile | ByteStream | Shortcut> {
  const { job, workspace } = download;
  job.recordProgress();
  for (let failures = 0, failingSince = 0; ;) {
    job.signal.throwIfAborted();
    const { part } = download;
    if (part && workspace.isComplete && (await passesAudit(download, part))) return part;
    job.onStep(null, 0);
    const before = job.stats.mostBytes;
    const opening = await open(download, failures === 0 && job.stats.failures === 0);
    const outcome =
      opening instanceof SluiceError ? opening : await receive(download, opening, hooks);
    if (outcome && !(outcome instanceof SluiceError)) return outcome;
    const error = outcome && afterPost(job.record, outcome);
    if (error?.code === "form-sent") throw error;
    if (job.stats.mostBytes !== before) failures = 0;
    else if (outcome) {
      if (failures++ === 0) failingSince = performance.now();
      const isOverdue = performance.now() - failingSince > QUICK_RETRY_MS || job.timeLeft <= 0;
      if (isOverdue || !mayRetry(outcome, failures)) throw outcome;
      await sleep(backoff(failures, 100, 2 * SECOND), undefined, { signal: job.signal });
    }
  }
}

/** One opening and the connections that follow it. Returns a small file, or why they ended early. */
async function receive(
  download: FileDownload,
  opening: Opening,
  hooks: Hooks,
): Promise<ByteStream | Shortcut | SluiceError | undefined> {
  const { workspace, job } = download;
  const { body, source } = opening;
  try {
    if (job.isPreview && !download.part) await standBy(job, opening);
    const isUnderWay = download.part !== undefined || job.isPreview;
    const shortcut = isUnderWay ? undefined : await hooks.findShortcut?.(download, opening);
    if (shortcut || body.stream.isCancelled) return shortcut;
    if (await hasArrivedWhole(download, opening, () => hooks.needsNoWork?.() ?? false))
      return body.stream;
    if (await isLarge(download, opening)) await job.claimSlot();
    const { hasChanged, tainted, error } = await new ConnectionPool(
      download,
      opening,
      await preparePart(download),
    ).run();
    if (tainted.length > 0) await workspace.forget(tainted);
    if (hasChanged) noteChange(download, source);
    if (workspace.isComplete || job.record.refuted) return undefined;
    return error ?? new SluiceError("bad-reply", `${source.host} sent only part of the file.`);
  } finally {
    body.stream.cancel();
    job.recordProgress();
  }
}

/** Leaves a preview's reply unread while that is safe, so that its user's choices apply from the first byte. */
async function standBy(job: Job, { body }: Opening): Promise<void> {
  await job.untilKept(STAND_BY_MS);
  if (job.isPreview && (body.stream.isComplete || (await isManifest(body)))) await job.untilKept();
}

/** A preview that does not fit keeps its reply, since its user may be choosing another folder. */
const preparePart = ({ job, workspace }: FileDownload): Promise<PartFile> =>
  workspace.prepare().catch(async (error: unknown) => {
    if (!job.isPreview) throw error;
    await job.untilKept();
    return workspace.prepare();
  });

/** A small file is often all there in a moment, and needs none of the machinery for large ones. */
async function hasArrivedWhole(
  { job, workspace, part }: FileDownload,
  { body }: Opening,
  mayStayInMemory: () => boolean,
): Promise<boolean> {
  const { start, end, facts, stream } = body;
  // At exactly the read-ahead, the socket pauses before the reply can end.
  const isWhole = start === 0 && end === facts.size && end < READ_AHEAD;
  if (
    !isWhole ||
    job.isPreview ||
    part ||
    job.services.limiter.limitOf(workspace.throttle) > 0 ||
    !mayStayInMemory()
  )
    return false;
  await stream.ending(end < SMALLEST_SPLIT ? SMALL_FILE_MS : 0);
  // A checksum may have been added meanwhile.
  return stream.isComplete && stream.heldBytes === end && mayStayInMemory();
}

/** A reply without a length is large unless it ends in a moment, which only one without a slot waits for. */
async function isLarge({ job, size }: FileDownload, { body }: Opening): Promise<boolean> {
  if (size !== null) return !isSmall(size);
  if (!job.hasSlot) await body.stream.ending(SMALL_FILE_MS);
  return !body.stream.isComplete;
}

/** Tries each source in turn. The first one's error speaks for all, unless another may yet work. */
async function open(download: FileDownload, isFirstTry: boolean): Promise<Opening | SluiceError> {
  const { job, lead } = download;
  const usable = download.sources.filter((source) => !download.isDropped(source));
  const isLead = (source: Source): number => Number(source === lead);
  const sources = (usable.length > 0 ? usable : download.sources).toSorted(
    (a, b) => isLead(b) - isLead(a),
  );
  const errors: SluiceError[] = [];
  for (const source of sources) {
    // A slow server keeps the others waiting only every other time.
    const isPatient = source === sources.at(-1) || job.stats.failures % 2 === 1;
    const deadlineMs = Math.max(
      SECOND,
      Math.min(isPatient ? LONGEST_ANSWER_MS : PATIENCE_MS, job.timeLeft),
    );
    try {
      return await new Opener(download, source, {
        deadlineMs,
        leadMayReturn: errors.some(mayPass),
      }).open();
    } catch (error) {
      job.signal.throwIfAborted();
      if (!(error instanceof SluiceError)) throw error;
      source.isTrusted = false;
      errors.push(error);
      if (mayPass(error)) job.onTurnedAway();
      // Waiting behind other downloads is no lack of progress.
      if (error instanceof HostFull) job.stats.progressAt = Date.now();
      // One hiccup does not hand the lead to a mirror that nothing vouches for yet.
      if (isFirstTry && mayRetry(error, 1) && error.code !== "connection-lost") break;
    }
  }
  return (
    errors.find(mayPass) ?? errors[0] ?? new SluiceError("internal", "The download has no link.")
  );
}

function mayRetry(error: SluiceError, failures: number): boolean {
  if (error instanceof HostHeld || error instanceof HostFull) return false;
  if (error instanceof LastingError || error.code === "web-page" || error.code === "link-expired")
    return failures <= SECOND_CHANCES;
  return mayPass(error) && failures < QUICK_RETRIES;
}
