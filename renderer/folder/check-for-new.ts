import type { Download, DownloadId } from "../../shared/model";
import { SECOND } from "../../shared/units";
import { count } from "../format";
import { call } from "../ipc";
import { showToast } from "../store/messages";
import { useQueue } from "../store/queue";

const endOf = ({ state }: Download): number | null => (state.kind === "done" ? state.at : null);

/** Walks that are looking again, and when each had ended before: a quick one is never seen running. */
const awaited = new Map<DownloadId, number | null>();

function tellOfEnded(): void {
  for (const [id, endedBefore] of awaited) {
    const download = useQueue.getState().byId.get(id);
    if (download && [null, endedBefore].includes(endOf(download))) continue;
    awaited.delete(id);
    if (!download?.walk) continue;
    const { freshFiles } = download.walk;
    const found = freshFiles > 0 ? count(freshFiles, "new or changed file") : "No new files";
    showToast({ text: `${found} in ${download.name}` }, 8 * SECOND);
  }
}

useQueue.subscribe(tellOfEnded);

export async function checkForNew(walks: readonly Download[]): Promise<void> {
  await call(
    "checkForNew",
    walks.map(({ id }) => id),
  );
  for (const walk of walks) awaited.set(walk.id, endOf(walk));
  tellOfEnded();
}
