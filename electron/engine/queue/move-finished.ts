import { join } from "node:path";
import { SluiceError } from "../../../shared/problems";
import { syncFolder } from "../disk/io";
import { freeName, isSameFolder, moveAcrossVolumes, renameIfFree } from "../disk/move";
import { stampOf } from "../disk/stamp";
import { errorCode, ignore } from "../system-error";
import { withProgress, finalPath, requireFile } from "./finished-files";
import type { Queue } from "./context";
import type { Entry } from "./entry";

/** Renames a finished file, or moves it to another folder, where a name that is taken gets a number. */
export async function moveFinished(
  queue: Queue,
  entry: Entry,
  dir: string,
  wanted: string,
): Promise<void> {
  const { record } = entry;
  const { disk } = queue.services;
  if (dir === record.dir && wanted === record.name) return;
  const isUnchanged = (await requireFile(queue, entry)) === "ours";
  await withProgress(queue, entry, "moving", async (watch) => {
    const staysInFolder = await isSameFolder(disk, record.dir, dir);
    const place = async (from: string): Promise<void> => {
      let name = wanted;
      while (!(await renameIfFree(disk, from, join(dir, name)))) {
        if (staysInFolder)
          throw new SluiceError("bad-input", `There is already a file named ${name}.`);
        name = await freeName(disk, dir, wanted);
      }
      await syncFolder(disk, dir);
      const moved = await stampOf(disk, join(dir, name));
      // A file that the user has edited must not pass for the download once it is moved.
      const stamp = isUnchanged
        ? moved
        : record.stamp && { ...record.stamp, inode: moved.inode, bornNs: moved.bornNs };
      if (wanted !== record.name) record.nameFrom = "user";
      Object.assign(record, { dir, root: dir, name, stamp });
      queue.registry.save(entry);
      await queue.store.durable();
    };
    const from = staysInFolder ? join(dir, record.name) : finalPath(entry);
    await place(from).catch((error: unknown) => {
      if (errorCode(error) !== "EXDEV") throw error;
      const draft = join(dir, `${record.id}.moving`);
      return moveAcrossVolumes(disk, from, draft, watch, async () => {
        const modified = new Date(Number((await disk.lstat(from)).modifiedNs) / 1e6);
        await disk.utimes(draft, new Date(), modified).catch(ignore);
        await place(draft);
      });
    });
  });
}
