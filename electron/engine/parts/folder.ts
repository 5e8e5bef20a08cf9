import { basename, dirname, join } from "node:path";
import { categoryOf } from "../../../shared/categories";
import { safeFileName } from "../../../shared/file-name";
import { belongsToFolder } from "../../../shared/folder-group";
import { SluiceError } from "../../../shared/problems";
import type { Settings } from "../../../shared/settings";
import type { Disk } from "../disk/disk";
import { folderMissing, ifMissing } from "../disk/errors";
import { type Watch, makeFolder } from "../disk/io";
import { isSameFolder, moveOwnFile } from "../disk/move";
import { typedPath } from "../paths";
import type { DownloadRecord } from "../store/record";
import { ignore } from "../system-error";

/** The id in the name keeps any two downloads, of any two processes, in separate files. */
export const partPathIn = ({ dir, name, id }: DownloadRecord): string =>
  join(dir, `${name}.${id.slice(0, 8)}.part`);

export const unpackedPath = (partPath: string): string => `${partPath}.unpacked`;

/** Deleted and not emptied: after a crash while finishing, the final name may be the same file. */
export async function deletePart(disk: Disk, record: DownloadRecord): Promise<void> {
  for (const path of record.part ? [record.part.path, unpackedPath(record.part.path)] : [])
    await disk.unlink(path).catch(ifMissing);
  record.part = null;
}

export const below = (root: string, folders: readonly string[]): string =>
  join(root, ...folders.filter((folder) => folder !== "" && folder !== ".").map(safeFileName));

/** Puts a download whose folder nobody chose into the folder of its category. */
export function sortByCategory(record: DownloadRecord, settings: Settings): void {
  if (!record.sortsByCategory) return;
  const category = settings.useCategoryFolders && categoryOf(record.name, settings.categories);
  record.dir = category ? typedPath(category.folder, record.root) : record.root;
}

/**
 * Creates the folders between the root and the file. The root itself is never created here: when it
 * is missing, so is its drive, and the download would fill the disk that it was mounted on.
 */
export async function prepareFolder(disk: Disk, { root, dir }: DownloadRecord): Promise<void> {
  if (dir === root) return;
  const anchor = dir.startsWith(root) ? root : dirname(dir);
  if (!(await disk.stat(anchor).catch(ifMissing))) throw folderMissing(anchor);
  await makeFolder(disk, dir);
}

/** The device of a folder, or of the nearest one above it that exists and is no higher than `top`. */
export async function deviceOf(disk: Disk, dir: string, top = ""): Promise<number | undefined> {
  const device = (await disk.stat(dir).catch(ifMissing))?.device;
  return device !== undefined || dir === top || dirname(dir) === dir
    ? device
    : deviceOf(disk, dirname(dir), top);
}

/** Throws when a part file is missing because its drive is, even if the mount point remains. */
export async function requireDrive(disk: Disk, { part, root }: DownloadRecord): Promise<void> {
  if (!part) return;
  const dir = dirname(part.path);
  const device = await deviceOf(disk, dir, dir.startsWith(root) ? root : dir);
  if (device === undefined) throw folderMissing(dir);
  if (device === (part.device ?? device)) return;
  throw new SluiceError(
    "folder-missing",
    `The partial file is not in ${dir}, which is on another drive than before. Connect that drive, or choose another folder.`,
  );
}

/** Brings the part file into the record's folder, after the user has changed that. Safe to repeat. */
export async function relocatePart(
  disk: Disk,
  record: DownloadRecord,
  watch: Watch,
): Promise<void> {
  const { part } = record;
  if (!part || dirname(part.path) === record.dir) return;
  await prepareFolder(disk, record);
  const moved = (path: string): string => join(record.dir, basename(path));
  const isAlias = await isSameFolder(disk, dirname(part.path), record.dir).catch(ignore);
  for (const path of isAlias ? [] : [part.path, unpackedPath(part.path)]) {
    if (await disk.lstat(path).catch(ifMissing)) await moveOwnFile(disk, path, moved(path), watch);
  }
  record.part = { ...part, path: moved(part.path), device: (await disk.stat(record.dir)).device };
  record.sealed &&= { ...record.sealed, path: moved(record.sealed.path) };
}

/** Removes the folders that a remote folder's files have left empty. The system refuses any that is not. */
export async function pruneFolders(disk: Disk, records: readonly DownloadRecord[]): Promise<void> {
  const dirs = new Set<string>();
  for (const { group, root, dir } of records)
    for (
      let at = dir;
      belongsToFolder({ group }) && at.length > root.length && at.startsWith(root);
      at = dirname(at)
    )
      dirs.add(at);
  for (const dir of [...dirs].sort((a, b) => b.length - a.length))
    await disk.rmdir(dir).catch(ignore);
}
