import { useEffect, useState } from "react";
import type { DownloadId } from "../../shared/model";
import { messageOf } from "../../shared/problems";
import { call } from "../ipc";
import type { Tree } from "../tree/tree";
import type { TreeState } from "../tree/use-tree";

/** Batches can come faster than they are worth drawing. */
const REDRAW_MS = 120;

export interface Listing {
  name: string | null;
  isComplete: boolean;
  unlisted: number;
  remarks: readonly string[];
  error: string | null;
}

const NOT_BEGUN: Listing = { name: null, isComplete: false, unlisted: 0, remarks: [], error: null };

async function fill(
  id: DownloadId,
  tree: Tree,
  signal: AbortSignal,
  report: (news: Partial<Listing>) => void,
): Promise<void> {
  const listing = await call("startListing", id);
  const stop = (): void => void call("stopListing", listing);
  if (signal.aborted) return stop();
  signal.addEventListener("abort", stop);
  for (let batch; (batch = await call("nextBatch", listing)) && !signal.aborted;) {
    const { entries, ...news } = batch;
    for (const entry of entries) tree.add(entry);
    report(news);
  }
}

/** Fills a tree with what a download's folder holds, for as long as the caller is shown. */
export function useListing(id: DownloadId, { tree, redraw }: TreeState): Listing {
  const [listing, setListing] = useState(NOT_BEGUN);
  useEffect(() => {
    const shown = new AbortController();
    let latest = NOT_BEGUN;
    let timer: ReturnType<typeof setTimeout> | undefined;
    function draw(): void {
      timer = undefined;
      setListing(latest);
      redraw();
    }
    function report(news: Partial<Listing>): void {
      latest = { ...latest, ...news };
      if (!shown.signal.aborted) timer ??= setTimeout(draw, REDRAW_MS);
    }
    fill(id, tree, shown.signal, report).catch((error: unknown) =>
      report({ error: messageOf(error) }),
    );
    return () => {
      shown.abort();
      clearTimeout(timer);
    };
  }, [id, tree, redraw]);
  return listing;
}
