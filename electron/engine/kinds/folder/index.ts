import type { FolderChoice, TreeBatch } from "../../../../shared/folder";
import type { DetailOf } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import type { Job, Services } from "../job";
import { type Ending, type Kind, NO_REMOTE_FILE } from "../kind";

/** The walk of a remote folder, whose files are downloads of their own. Its code loads with the first one. */
export const folderKind: Kind<DetailOf<"folder">> = {
  describe: ({ walk, freshFiles }) => ({
    ...NO_REMOTE_FILE,
    walk: { listedFolders: walk?.listedFolders ?? 0, freshFiles },
  }),
  differenceOf: () => undefined,
  run: async (job, detail) => (await import("./run")).runFolder(job, detail),
};

/** Walks the folder at a download's link. Undefined if it is none. */
export const tryAsFolder = async (job: Job): Promise<Ending | undefined> =>
  (await import("./run")).tryAsFolder(job);

export async function* listFolder(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): AsyncGenerator<TreeBatch> {
  yield* (await import("./survey")).survey(services, record, signal);
}

/** Whether a choice takes the file at a path. */
export async function selectionOf(choice: FolderChoice): Promise<(path: string) => boolean> {
  const selection = new (await import("./selection")).Selection(choice);
  return (path) => selection.reachesFile(path);
}
