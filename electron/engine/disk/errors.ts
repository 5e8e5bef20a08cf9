import { SluiceError, messageOf } from "../../../shared/problems";
import { errorCode } from "../system-error";

export const folderMissing = (dir: string): SluiceError =>
  new SluiceError("folder-missing", `The folder ${dir} is missing. Is its drive connected?`);

/** Puts a file system's error into plain words. Other errors pass unchanged. */
export function diskError(error: unknown, dir: string): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  switch (errorCode(error)) {
    case "ENOSPC":
    case "EDQUOT":
      return new SluiceError("disk-full", `The disk that holds ${dir} is full.`);
    case "EFBIG":
      return new SluiceError("file-too-large", `The file is too large for the drive of ${dir}.`);
    case "EACCES":
    case "EPERM":
    case "EROFS":
      return new SluiceError("folder-read-only", `Sluice may not write in ${dir}.`);
    case "ENOENT":
    case "ENODEV":
    case "ENXIO":
    case "ESTALE":
      return folderMissing(dir);
    case "ENOTDIR":
    case "EEXIST":
      return new SluiceError("folder-missing", `${dir} is not a folder.`);
    case "EBUSY":
    case "ETXTBSY":
      return new SluiceError("file-busy", "Another program is holding the file.");
    default:
      return new SluiceError("disk-error", `The disk reported an error: ${messageOf(error)}.`);
  }
}

/** For `catch`: turns "no such file" into undefined. */
export function ifMissing(error: unknown): undefined {
  if (errorCode(error) === "ENOENT") return undefined;
  throw error;
}

/** The part file was deleted, replaced or cut short while it was open. */
export class PartDamaged extends Error {}
