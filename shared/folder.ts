import * as z from "zod/mini";

/** A walk goes no further than these. */
export const FOLDER_LIMITS = { files: 250_000, folders: 50_000, depth: 64 };

/** What is wanted of a remote folder. Paths lie below it, and their parts are parted by `/`. */
export const folderChoiceSchema = z.partial(
  z.object({
    /** Globs. If there are any, a file must match one. */
    include: z.array(z.string()),
    exclude: z.array(z.string()),
    /** 1 is the folder's own files. */
    depth: z.int().check(z.gte(1)),
    /** Files and folders that are in or out. The nearest above a file decides; `""` is the whole folder, which by default is in. */
    ticks: z.array(z.tuple([z.string(), z.boolean()])),
  }),
);
export type FolderChoice = z.infer<typeof folderChoiceSchema>;

/** A file or folder somewhere below a remote folder. */
export interface TreeEntry {
  path: string;
  isFolder: boolean;
  /** An index page may have rounded it. */
  size: number | null;
  modifiedAt: number | null;
}

/** The next stretch of a folder's tree. A folder comes before what it holds. */
export interface TreeBatch {
  /** What the folder will be called on the disk. */
  name: string;
  entries: TreeEntry[];
  isComplete: boolean;
  /** What has been left out so far, and why, in whole sentences. */
  remarks: string[];
  /** How many folders could not be listed. */
  unlisted: number;
}

/** How far the walk of a folder has come. */
export interface WalkSummary {
  listedFolders: number;
  /** Files that the latest walk has found to be new or changed. */
  freshFiles: number;
}

export const INDEX_NOTICE =
  "This link gave a web page, the index of a folder, which is saved as it is.";
