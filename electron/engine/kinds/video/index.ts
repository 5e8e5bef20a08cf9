import type { VideoOffer } from "../../../../shared/video";
import type { DetailOf } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import type { Job, Services } from "../job";
import { type Document, type Ending, type Kind, NO_REMOTE_FILE } from "../kind";

/** The segments of an HLS or DASH manifest, joined into one file. Its code loads with the first video. */
export const videoKind: Kind<DetailOf<"video">> = {
  describe: ({ estimatedSize, quality, isLive, heldSeconds }) => ({
    ...NO_REMOTE_FILE,
    size: estimatedSize,
    video: { quality, isLive, seconds: heldSeconds },
  }),
  differenceOf: () => undefined,
  run: async (job, detail) => (await import("./run")).runVideo(job, detail),
};

/** Goes on with a file that has turned out to be a manifest, whose link may work only once. */
export async function becomeVideo(job: Job, manifest: Document): Promise<Ending> {
  const detail: DetailOf<"video"> = {
    kind: "video",
    identity: null,
    doubted: false,
    overruled: false,
    tracks: [],
    chosenBy: "",
    quality: "",
    isLive: false,
    estimatedSize: null,
    heldSeconds: 0,
    fetchedBytes: null,
    remarks: [],
  };
  Object.assign(job.record, { detail, resumable: true, mirrors: [] });
  return (await import("./run")).runVideo(job, detail, manifest);
}

export const listVideo = async (
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): Promise<VideoOffer> => (await import("./offer")).offerOf(services, record, signal);
