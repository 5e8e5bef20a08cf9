import { toText } from "../../../../../shared/links/decode";
import { MiB } from "../../../../../shared/units";
import { readMpd } from "./dash/renditions";
import { drmError } from "./drm";
import { badManifest } from "./errors";
import { isMaster, readMaster } from "./hls/master";
import { readMedia, type MediaPlaylist } from "./hls/media";
import { MAX_MANIFEST_BYTES } from "./limits";
import type { Manifest, Rendition, Timeline } from "./model";

function textOf(bytes: Buffer): string {
  if (bytes.length > MAX_MANIFEST_BYTES) {
    const limit = `${MAX_MANIFEST_BYTES / MiB} MiB`;
    throw badManifest(`The manifest is larger than ${limit}, which is too large to read.`);
  }
  let text: string;
  try {
    text = toText(bytes).trimStart();
  } catch {
    throw badManifest("That is not an HLS or DASH manifest: it is not text that Sluice can read.");
  }
  if (!text) throw badManifest("The manifest is empty.");
  return text;
}

function unlocked({ timeline, drm }: MediaPlaylist): Timeline {
  if (drm) throw drmError(drm);
  return timeline;
}

function asManifest(playlist: MediaPlaylist): Manifest {
  const { segments, live } = playlist.timeline;
  const source = (): Timeline => unlocked(playlist);
  const rendition: Rendition = { id: "video", kind: "video", drm: playlist.drm, source };
  const duration = live ? undefined : segments.reduce((sum, each) => sum + each.duration, 0);
  return { format: "HLS", duration, renditions: [rendition] };
}

/**
 * Reads an MPD, or an HLS playlist of either kind. `base` is its link after redirects, and `now`
 * is the server's clock in milliseconds, which says how far a live MPD has come.
 */
export function parseManifest(bytes: Buffer, base: string, now: number): Manifest {
  const text = textOf(bytes);
  if (text.startsWith("<")) return readMpd(text, base, now);
  return isMaster(text) ? readMaster(text, base) : asManifest(readMedia(text, base));
}

/** Reads an HLS media playlist, which may import variables from its `master`. */
export function parsePlaylist(bytes: Buffer, base: string, master?: Manifest): Timeline {
  const text = textOf(bytes);
  if (isMaster(text)) {
    throw badManifest("The master playlist leads to another master playlist, not to segments.");
  }
  return unlocked(readMedia(text, base, master?.variables));
}
