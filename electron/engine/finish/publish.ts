import { join } from "node:path";
import { SluiceError } from "../../../shared/problems";
import { ifMissing } from "../disk/errors";
import { syncFolder, withFile } from "../disk/io";
import { markAsDownloaded } from "../disk/mark";
import { freeName, moveIfFree } from "../disk/place";
import { errorCode } from "../system-error";
import { prepareFolder, requireDrive, unpackedPath } from "../transfer/folder";
import type { Job } from "../transfer/job";
import type { WholeFile } from "./unpack";

/**
 * Gives a verified, synced file its final name. The record is sealed with that name first, so that
 * after a crash at any step the file is found under one name or the other.
 */
export async function publish(job: Job, whole: WholeFile, length: number): Promise<void> {
  const { record, services, signal } = job;
  const { disk } = services;
  const onProgress = (fraction: number): void => job.onStep("moving", fraction);
  await prepareFolder(disk, record);
  let name = record.sealed?.name ?? record.name;
  for (let spare = length - whole.size; ; spare = 0) {
    record.sealed = { path: whole.path, name };
    record.finalSize = whole.size;
    await job.saveDurably();
    if (spare > 0) {
      await withFile(disk, whole.path, "r+", async (file) => {
        await file.truncate(whole.size);
        await file.datasync();
      });
    }
    const hasMoved = await moveIfFree(disk, whole.path, join(record.dir, name), {
      signal,
      onProgress,
    }).catch(explainRefusal);
    if (hasMoved) return tidyUp(job, name);
    name = await freeName(disk, record.dir, record.name);
  }
}

/** Virus scanners and indexers on Windows hold a new file for a while. */
function explainRefusal(error: unknown): never {
  if (errorCode(error) !== "EPERM") throw error;
  throw new SluiceError(
    "file-busy",
    "The file cannot get its name yet: another program may be holding it.",
  );
}

async function tidyUp(job: Job, name: string): Promise<void> {
  const { record, services } = job;
  const { disk } = services;
  await markAsDownloaded(disk, join(record.dir, name), new URL(record.url).origin);
  if (record.part && (record.member || record.identity?.encoding)) {
    await disk.unlink(record.part.path).catch(ifMissing);
    await disk.unlink(unpackedPath(record.part.path)).catch(ifMissing);
  }
  await syncFolder(disk, record.dir);
  record.name = name;
}

/** Takes up a publication that was interrupted. False when the download must go the long way. */
export async function resumePublishing(job: Job): Promise<boolean> {
  const { record, services } = job;
  const { sealed, finalSize: size } = record;
  if (!sealed || size === null) return false;
  job.onStep("saving", 0);
  const source = await services.disk.stat(sealed.path).catch(ifMissing);
  if (source && source.size >= size) {
    await publish(job, { path: sealed.path, size }, source.size);
    return true;
  }
  const target = await services.disk.stat(join(record.dir, sealed.name)).catch(ifMissing);
  if (!source && target?.size === size) {
    await tidyUp(job, sealed.name);
    return true;
  }
  if (!source && record.part) await requireDrive(services.disk, record.part);
  record.sealed = record.finalSize = null;
  return false;
}
