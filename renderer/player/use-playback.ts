import { useEffect, useState } from "react";
import type { Playing } from "./playing";

export type Playback = "buffering" | "ready" | "failed";

const CHANGES = [
  "loadstart",
  "waiting",
  "seeking",
  "seeked",
  "canplay",
  "playing",
  "ended",
  "error",
];

function playbackOf(media: HTMLMediaElement): Playback {
  if (media.error) return "failed";
  const lacksData = media.seeking || media.readyState < media.HAVE_FUTURE_DATA;
  return lacksData && !media.ended ? "buffering" : "ready";
}

/** Plays a source in `media`, and says how that goes. */
export function usePlayback(media: HTMLMediaElement | null, { source, turn }: Playing): Playback {
  const [playback, setPlayback] = useState<Playback>("buffering");

  useEffect(() => {
    if (!media) return undefined;
    const listening = new AbortController();
    for (const change of CHANGES)
      media.addEventListener(change, () => setPlayback(playbackOf(media)), {
        signal: listening.signal,
      });
    media.setAttribute("src", source);
    return () => {
      listening.abort();
      // An element that is only removed goes on reading, and so steers the download.
      media.removeAttribute("src");
      media.load();
    };
  }, [media, source]);

  useEffect(() => {
    if (!media) return;
    if (media.error) reload(media);
    // Space and the arrow keys then work at once.
    media.focus();
    // A failure arrives as an event too.
    media.play().catch(() => undefined);
  }, [media, turn]);

  return playback;
}

/** Goes on from where it broke off. */
function reload(media: HTMLMediaElement): void {
  const { currentTime } = media;
  media.load();
  media.currentTime = currentTime;
}
