import { SluiceError } from "../../../../shared/problems";
import { PartFile } from "../../parts/part-file";
import { publishFromMemory } from "../../parts/publish";
import type { ByteStream } from "../../protocols/byte-stream";
import type { Detail } from "../../store/details";
import { withPartFile } from "../attempts";
import type { Job } from "../job";
import type { Outcome } from "../kind";
import { FileDownload, type Target } from "./download";
import { tryAnotherWay } from "./repairs";
import { type Hooks, fetchAll } from "./transfer";

/** What a kind wants of a remote file, and does with it. */
export interface Plan extends Target, Hooks {
  /** An error is a hash that does not match; `refetch`, that some bytes have been given up for one. */
  finish(
    download: FileDownload,
    part: PartFile,
  ): Promise<Outcome | SluiceError | { kind: "refetch"; mismatch: SluiceError }>;
}

/** Takes one download from wherever it was left to its end, or throws. */
export const runTransfer = (job: Job, detail: Detail, plan: Plan): Promise<Outcome> =>
  withPartFile(
    job,
    () => new FileDownload(job, detail, plan),
    (download) => runOnce(download, plan),
  );

/** Undefined when the record has become another, from which the run must start afresh. */
async function runOnce(download: FileDownload, plan: Plan): Promise<Outcome | undefined> {
  const { job, workspace } = download;
  const { record } = job;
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
    if ("kind" in fetched) return fetched.kind === "took-over" ? undefined : fetched;
    if (!(fetched instanceof PartFile)) return saveSmallFile(job, fetched);
    if (job.isPreview) await job.untilKept();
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
  await batching.spareTurn();
  return { kind: "done" };
}
