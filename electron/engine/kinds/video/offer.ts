import { SluiceError } from "../../../../shared/problems";
import type { VideoChoice, VideoOffer, VideoOption } from "../../../../shared/video";
import type { TrackRecord } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import type { Services } from "../job";
import { bandwidthOf, bestFirst, choose } from "./choose";
import type { Manifest, Rendition } from "./manifest/model";
import { titleOf } from "./naming";
import { Presentation } from "./presentation";
import { Requests } from "./requests";
import { secondsOf } from "./track";

const KINDS = ["video", "audio", "subtitles"];

/** None where all is locked, which is still worth listing. */
function chosen(manifest: Manifest, choice: VideoChoice): TrackRecord[] {
  try {
    return choose(manifest, choice);
  } catch (error) {
    if (error instanceof SluiceError && error.code !== "bad-manifest") return [];
    throw error;
  }
}

/** Reads a manifest, and one playlist for its length. No segment is fetched. */
export async function offerOf(
  services: Services,
  own: DownloadRecord,
  signal: AbortSignal,
): Promise<VideoOffer> {
  const choice = own.choices.video ?? {};
  const record = {
    ...own,
    // A POST is kept for the download itself.
    post: own.post && ("sent" as const),
    choices: { ...own.choices, video: { ...choice, searchesPage: true } },
    detail: { ...own.detail, identity: null },
  };
  const presentation = new Presentation(services, record, new Requests(services, record, signal));
  const manifest = await presentation.manifest();
  const tracks = chosen(manifest, choice);
  const [timeline] = await presentation.timelines(manifest, tracks.slice(0, 1));
  const seconds = timeline
    ? timeline.live
      ? null
      : secondsOf(timeline.segments)
    : (manifest.duration ?? null);
  const leadGroup = manifest.renditions.find(({ id }) => id === tracks[0]?.id)?.audioGroup;
  const optionOf = (rendition: Rendition): VideoOption => {
    const {
      id,
      kind,
      height = null,
      frameRate = null,
      bandwidth = null,
      codecs = null,
      language = null,
      label = null,
      drm = null,
    } = rendition;
    const rate =
      kind === "video" && !drm
        ? bandwidthOf(manifest, chosen(manifest, { variant: id }))
        : bandwidth;
    const size = rate && seconds ? Math.round((rate * seconds) / 8) : null;
    const isInside =
      rendition.source === null && tracks[0]?.takes !== "video" && rendition.group === leadGroup;
    const isChosen = isInside
      ? language === (tracks[0]?.language ?? null)
      : tracks.some((track) => track.id === id && (kind !== "video" || track.takes !== "audio"));
    return { id, kind, height, frameRate, bandwidth, codecs, language, label, size, drm, isChosen };
  };
  const options = manifest.renditions
    .toSorted(
      (a, b) =>
        KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || (a.kind === "video" ? bestFirst(a, b) : 0),
    )
    .map(optionOf);
  return { name: titleOf(record, manifest.title), seconds, isLive: !!timeline?.live, options };
}
