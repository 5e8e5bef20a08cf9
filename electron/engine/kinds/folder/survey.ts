import type { TreeBatch, TreeEntry } from "../../../../shared/folder";
import { SluiceError } from "../../../../shared/problems";
import { OVER, Signal } from "../../concurrency";
import type { DownloadRecord } from "../../store/record";
import { ignore } from "../../system-error";
import type { Services } from "../job";
import { folderNameOf } from "./naming";
import { FolderReader } from "./reader";
import { Selection } from "./selection";
import { pathIn } from "./sums";
import { Walk, isFolder, startOf } from "./walk";
import { setMaxListeners } from "node:events";

/** Walks a folder only to show it. Its ticks are what is being chosen, so they leave nothing out. */
export async function* survey(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): AsyncGenerator<TreeBatch> {
  const left = new AbortController();
  const either = AbortSignal.any([signal, left.signal]);
  setMaxListeners(0, either);
  const reader = new FolderReader(services, record, either);
  const root = await reader.list(record.url);
  if (!isFolder(root)) throw new SluiceError("not-available", "This link is no folder.");
  const selection = new Selection({ ...record.choices.folder, ticks: [] });
  const walk = new Walk(reader, selection, startOf(root, record.url), root);
  const found: TreeEntry[] = [];
  const changed = new Signal();
  let isOver = false;
  const walking = walk
    .run(async ({ folder, files, folders }) => {
      for (const { name, isFolder: holdsMore, size, modified } of [...folders, ...files])
        found.push({
          path: pathIn(folder.path, name),
          isFolder: holdsMore,
          size,
          modifiedAt: modified,
        });
      changed.emit();
    })
    .finally(() => {
      isOver = true;
      changed.emit();
    });
  walking.catch(ignore);
  const batch = (isComplete: boolean): TreeBatch => ({
    name: folderNameOf(record),
    entries: found.splice(0),
    isComplete,
    remarks: [
      ...walk.failures
        .slice(0, 20)
        .map(({ path, error }) => `${path} could not be listed. ${error.message}`),
      ...walk.remarks,
    ],
    unlisted: walk.failures.length,
  });
  try {
    for (;;) {
      if (found.length > 0) yield batch(false);
      else if (isOver) break;
      else await changed.next();
    }
    await walking;
    yield batch(true);
  } finally {
    left.abort(OVER);
  }
}
