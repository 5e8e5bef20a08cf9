import { SluiceError } from "../../../../shared/problems";
import { PartDamaged, diskError } from "../../disk/errors";
import { relocatePart } from "../../parts/folder";
import { PartFile } from "../../parts/part-file";
import { publishFromMemory, resumePublishing } from "../../parts/publish";
import type { ByteStream } from "../../protocols/byte-stream";
import type { Detail } from "../../store/details";
import type { Job } from "../job";
import type { Outcome } from "../kind";
import { FileDownload, type Target } from "./download";
import { tryAnotherWay } from "./repairs";
import { type Hooks, fetchAll } from "./transfer";

const MAX_DAMAGE = 3;

/** What a kind wants of a remote file, and does with it. */
export interface Plan extends Target, Hooks {
  /** An error is a hash that does not match; `refetch`, that some bytes have been given up for one. */
  finish(
    download: FileDownload,
    part: PartFile,
  ): Promise<Outcome | SluiceError | { kind: "refetch"; mismatch: SluiceError }>;
}

/** Takes one download from wherever it was left to its end, or throws. */
export async function runTransfer(job: Job, detail: Detail, plan: Plan): Promise<Outcome> {
  for (let damage = 0; damage < MAX_DAMAGE; damage++) {
    const download = new FileDownload(job, detail, plan);
    job.activity = download;
    job.services.limiter.add(download.workspace.throttle);
    try {
      const outcome = await runOnce(download, plan);
      if (outcome) return outcome;
    } catch (error) {
      await download.workspace.close();
      if (!(error instanceof PartDamaged)) throw diskError(error, job.record.dir);
    } finally {
      job.services.limiter.delete(download.workspace.throttle);
    }
  }
  throw new SluiceError("disk-error", "Something keeps deleting or cutting the partial file.");
}

/** Undefined when the record has become another, from which the run must start afresh. */
async function runOnce(download: FileDownload, plan: Plan): Promise<Outcome | undefined> {
  const { job, workspace } = download;
  const { record, disk, signal } = job;
  const { part } = record;
  await relocatePart(disk, record, {
    signal,
    onProgress: (fraction) => job.onStep("moving", fraction),
  });
  if (record.part !== part) await job.saveDurably();
  if (await resumePublishing(job)) return { kind: "done" };
  await workspace.restore();
  if (!download.part) for (const { remote } of download.sources) remote.rewind();
  download.audit.begin(record.chunks);
  for (let mismatch: SluiceError | undefined; ;) {
    const { version } = record;
    const fetched = await fetchAll(download, plan).catch((error: unknown) => {
      // No other source has answered, so the checksum is what went wrong, and it may yet be corrected.
      const isSpent =
        mismatch &&
        error instanceof SluiceError &&
        record.version === version &&
        download.lead &&
        download.isDropped(download.lead);
      if (isSpent) record.refuted = null;
      throw isSpent ? mismatch : error;
    });
    if (fetched === "was-there") return { kind: "done" };
    if (fetched === "took-over") return undefined;
    if (!(fetched instanceof PartFile)) return saveSmallFile(job, fetched);
    job.onStep("saving", 0);
    await workspace.syncAll(fetched);
    const result = await plan.finish(download, fetched);
    if (result instanceof SluiceError) {
      if (!(await tryAnotherWay(download, fetched))) throw result;
      mismatch = result;
    } else if (result.kind === "refetch") mismatch = result.mismatch;
    else return result;
  }
}

async function saveSmallFile(job: Job, stream: ByteStream): Promise<Outcome> {
  const { hosts, batching, smallFiles } = job.services;
  smallFiles.count(stream.heldBytes);
  const isLast = hosts.areIdle;
  job.onStep("saving", 0);
  await batching.saveTurn(isLast);
  await stream.spend((content) => publishFromMemory(job, content));
  return { kind: "done" };
}
