import { create } from "zustand";
import type { DownloadId } from "../../shared/model";
import { useQueue } from "../store/queue";

export interface Playing {
  id: DownloadId;
  source: string;
  /** Counts each Play, so that a second one for the same download is heard. */
  turn: number;
}

export const usePlaying = create<{ playing: Playing | null }>(() => ({ playing: null }));

let lastTurn = 0;

export const openPlayer = (id: DownloadId, source: string): void =>
  usePlaying.setState({ playing: { id, source, turn: ++lastTurn } });

export const closePlayer = (): void => usePlaying.setState({ playing: null });

// Undoing a removal must not start the sound again.
useQueue.subscribe(({ byId }) => {
  const { playing } = usePlaying.getState();
  if (playing && !byId.has(playing.id)) closePlayer();
});
