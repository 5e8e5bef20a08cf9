import { join } from "node:path";
import { SluiceError } from "../../../shared/problems";
import { ifMissing } from "../disk/errors";
import { syncFolder, withFile, writeAll } from "../disk/io";
import { markAsDownloaded } from "../disk/mark";
import { isSameInode, renameIfFree } from "../disk/move";
import { ownership, stampOf } from "../disk/stamp";
import { remoteDateOf } from "../store/details";
import { errorCode } from "../system-error";
import { identicalFile, settleFor } from "./existing";
import { deletePart, partPathIn, prepareFolder, relocatePart, requireDrive } from "./folder";
import type { PartOwner } from "./owner";

/** A file that holds the whole of a download. */
export interface WholeFile {
  path: string;
  size: number;
}

/** Not recorded before it is sealed: after a crash, the next run writes the same path again. */
export async function publishFromMemory(owner: PartOwner, content: Buffer[]): Promise<void> {
  const { record, disk } = owner;
  const path = partPathIn(record);
  const write = (): Promise<void> =>
    withFile(disk, path, "w", async (file) => {
      await writeAll(file, content, 0);
      await file.datasync();
    });
  record.part = { path, device: null, hasSpareByte: false };
  // The folder is nearly always there, and looking first would cost each file of a tree two more calls.
  await write().catch(async (error: unknown) => {
    ifMissing(error);
    await prepareFolder(disk, record);
    await write();
  });
  await publish(
    owner,
    { path, size: content.reduce((sum, { length }) => sum + length, 0) },
    content,
  );
}

/**
 * Gives a verified, synced file its final name. The record is sealed with that name and the file's
 * stamp first, so that after a crash at any step the file is known under one name or the other.
 * `content` is a small file's, while it is in memory.
 */
export async function publish(
  owner: PartOwner,
  whole: WholeFile,
  content?: Buffer[],
): Promise<void> {
  const { record, disk, signal } = owner;
  let { path } = whole;
  const twin =
    record.choices.skipExisting && !record.sealed && (await identicalFile(owner, path, whole.size));
  if (twin) return settleFor(owner, twin);
  let name = record.sealed?.name ?? record.name;
  const seal = (): Promise<void> => {
    record.sealed = { path, name };
    record.finalSize = whole.size;
    return owner.saveDurably();
  };
  if (!content) {
    record.stamp = null;
    await seal();
    await withFile(disk, path, "r+", async (file) => {
      if ((await file.stat()).size === whole.size) return;
      await file.truncate(whole.size);
      await file.datasync();
    });
    const onProgress = (fraction: number): void => owner.onStep("moving", fraction);
    await relocatePart(disk, record, { signal, onProgress });
    path = record.sealed?.path ?? path;
  }
  // The mark changes the file's date on Windows, so it comes before the stamp.
  await markAsDownloaded(disk, path, record.url);
  if (record.choices.remoteTime) await keepDate(owner, path);
  record.stamp = await stampOf(disk, path, content);
  if (name === record.name) name = await owner.nextName(false);
  for (; ; name = await owner.nextName(true)) {
    await seal();
    if (await renameIfFree(disk, path, join(record.dir, name)).catch(explainRefusal))
      return tidyUp(owner, name);
  }
}

async function keepDate(owner: PartOwner, path: string): Promise<void> {
  const modified = remoteDateOf(owner.record.detail);
  if (modified === null) return;
  await owner.disk
    .utimes(path, new Date(), new Date(modified))
    .catch(() => owner.announce("This drive does not let the file have the server's date."));
}

/** Virus scanners and indexers on Windows hold a new file for a while. */
function explainRefusal(error: unknown): never {
  if (errorCode(error) !== "EPERM") throw error;
  throw new SluiceError(
    "file-busy",
    "The file cannot get its name yet: another program may be holding it.",
  );
}

async function tidyUp(owner: PartOwner, name: string): Promise<void> {
  const { record, disk } = owner;
  if (record.sealed?.path !== record.part?.path) await deletePart(disk, record);
  await syncFolder(disk, record.dir);
  record.name = name;
}

/** Takes up a publication that was interrupted. False when the download must go the long way. */
export async function resumePublishing(owner: PartOwner): Promise<boolean> {
  const { record, disk } = owner;
  const { sealed, finalSize: size, stamp } = record;
  if (!sealed || size === null) return false;
  owner.onStep("saving", 0);
  const targetPath = join(record.dir, sealed.name);
  const source = await disk.lstat(sealed.path).catch(ifMissing);
  const target = await disk.lstat(targetPath).catch(ifMissing);
  const hasBothNames = source && target && isSameInode(source, target);
  if (hasBothNames || (!source && stamp && (await ownership(disk, targetPath, stamp)) !== "gone")) {
    if (hasBothNames) await disk.unlink(sealed.path);
    await tidyUp(owner, sealed.name);
    return true;
  }
  if (source && source.size >= size) {
    // An empty file that is newer than the whole one was its claim on the name, on a volume without hard links.
    const isClaim =
      stamp &&
      target?.isFile &&
      target.size === 0 &&
      BigInt(target.modifiedNs) >= BigInt(stamp.modifiedNs) &&
      // The whole file may have the server's date, which is any time ago.
      (!record.choices.remoteTime || Number(target.modifiedNs) / 1e6 >= record.createdAt);
    if (isClaim) await disk.unlink(targetPath);
    await publish(owner, { path: sealed.path, size });
    return true;
  }
  if (!source) await requireDrive(disk, record);
  record.sealed = record.finalSize = record.stamp = null;
  return false;
}
