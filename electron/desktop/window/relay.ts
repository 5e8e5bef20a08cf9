import type { Download, DownloadId } from "../../../shared/model";
import type { Engine } from "../../engine/api";
import type { ActivityTracker } from "../queue/activity";
import type { MainWindow } from "./main-window";

/** The first change after a lull goes at once; those within this time of it go together. */
const BATCH_MS = 40;

/** Keeps the page's copy of the queue current. Returns the function that starts a page off. */
export function relayQueue(
  engine: Engine,
  activity: ActivityTracker,
  window: MainWindow,
): () => void {
  /** Null stands for a removal. */
  const unsent = new Map<DownloadId, Download | null>();
  let timer: NodeJS.Timeout | undefined;

  function flush(): void {
    timer = undefined;
    if (unsent.size === 0) return;
    const changed: Download[] = [];
    const removed: DownloadId[] = [];
    for (const [id, download] of unsent) {
      if (download) changed.push(download);
      else removed.push(id);
    }
    unsent.clear();
    if (!window.isListening) return;
    window.send({ type: "delta", delta: { changed, removed }, activity: activity.current });
    timer = setTimeout(flush, BATCH_MS);
  }

  engine.onDelta(({ changed, removed }) => {
    for (const id of removed) unsent.set(id, null);
    for (const download of changed) unsent.set(download.id, download);
    if (!timer) flush();
  });
  window.send({ type: "settings", settings: engine.settings() });
  engine.onSettings((settings) => window.send({ type: "settings", settings }));

  return () => {
    unsent.clear();
    window.greet({ type: "snapshot", downloads: engine.list(), activity: activity.current });
  };
}
