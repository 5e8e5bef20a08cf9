import type { VideoOffer } from "../../shared/video";
import type { MediaFacts } from "../asks";

/** What the popup offers of a manifest: its pictures that are not locked or, where it has none, its sound. */
export function factsOf({ options, seconds, isLive }: VideoOffer): MediaFacts {
  const pictures = options.filter(({ kind }) => kind === "video");
  const leads =
    pictures.length > 0
      ? pictures
      : options.filter(({ kind, isChosen }) => kind === "audio" && isChosen);
  const open = leads.filter(({ drm }) => !drm);
  return {
    qualities: open.map(({ id, kind, height, size, isChosen }) => ({
      variant: kind === "video" ? id : undefined,
      height,
      size,
      isChosen,
    })),
    seconds,
    isLive,
    isLocked: open.length === 0 && options.some(({ drm }) => drm),
  };
}
