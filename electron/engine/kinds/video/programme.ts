import { crc32 } from "node:zlib";
import { SluiceError, mayPass } from "../../../../shared/problems";
import { containerNamed } from "../../../../shared/video";
import { sortByCategory } from "../../parts/folder";
import { bandwidthOf, choose, qualityOf } from "./choose";
import type { VideoDownload } from "./download";
import { pathOf, shifted } from "./live-numbering";
import { SegmentLog } from "./log";
import type { Manifest, Segment, Timeline } from "./manifest/model";
import { fileNameOf, titleOf } from "./naming";
import { VideoChanged } from "./read";
import { Refused } from "./requests";
import { Segments } from "./segments";
import { type Slot, Track, keyOf, layoutOf, secondsOf } from "./track";

/** No cache is so many segments behind where a recording began. */
const FAR_BEHIND = 10;

/** The chosen tracks of a video, kept in step with its manifest and held to one version of it. */
export class Programme {
  readonly segments: Segments;
  readonly tracks: Track[];
  /** When a live manifest is worth reading again; undefined once it has ended. */
  refreshMs: number | undefined;
  #manifest: Manifest | undefined;

  constructor(
    private readonly download: VideoDownload,
    readonly log: SegmentLog,
  ) {
    const { detail, requests, job } = download;
    this.segments = new Segments(requests, log);
    this.tracks = detail.tracks.map(
      (track) => new Track(track, log, job.record.choices.video?.seconds),
    );
  }

  /** Reads the manifest, and settles what is to be fetched. Nothing is written before that has worked. */
  static async open(download: VideoDownload, stored: SegmentLog | undefined): Promise<Programme> {
    const { job, detail, presentation, workspace } = download;
    const { record } = job;
    if (!detail.isLive) presentation.log = stored;
    const manifest = await presentation.manifest();
    const choice = record.choices.video ?? {};
    const isFresh = !stored?.length;
    // A recording cannot go back for what it has missed in another quality.
    const isChosenAnew = isFresh || (detail.chosenBy !== JSON.stringify(choice) && !detail.isLive);
    const known = isFresh ? [] : detail.tracks;
    const tracks = isChosenAnew
      ? choose(manifest, choice).map((track) => ({
          ...known.find(({ id }) => id === track.id),
          ...track,
        }))
      : known;
    const timelines = await presentation.timelines(manifest, tracks);
    const isLive = isFresh ? timelines.some(({ live }) => live) : detail.isLive;
    if (!isLive && timelines[0]?.segments.length === 0)
      throw new SluiceError("bad-manifest", "The manifest lists no segments.");
    Object.assign(detail, {
      tracks,
      isLive,
      chosenBy: JSON.stringify(choice),
      quality: qualityOf(manifest, tracks),
      fetchedBytes: null,
      remarks: [],
    });
    if (isChosenAnew) {
      const isUsers = record.nameFrom === "user";
      const title = isUsers || !isFresh ? record.name : titleOf(record, manifest.title);
      const seconds = Math.min(secondsOf(timelines[0]?.segments ?? []), choice.seconds ?? Infinity);
      const rate = isLive ? null : bandwidthOf(manifest, tracks);
      detail.estimatedSize = rate && Math.round((rate * seconds) / 8);
      record.name = fileNameOf(
        title,
        (isUsers && containerNamed(title)) || "mp4",
        tracks[0]?.takes !== "audio",
        isUsers,
      );
      sortByCategory(record, job.services.settings());
    }
    const programme = new Programme(download, stored ?? (await SegmentLog.open(workspace)));
    await programme.#take(manifest, timelines, !isFresh);
    record.relinked = false;
    job.save();
    return programme;
  }

  /** Reads the playlists again, or with `fromLink` the whole manifest. Returns the segments that are new. */
  async refresh(fromLink: boolean): Promise<Slot[]> {
    const { presentation, detail } = this.download;
    const isEnough =
      !fromLink && this.#manifest?.renditions.every(({ source }) => typeof source !== "function");
    const manifest = (isEnough && this.#manifest) || (await presentation.manifest());
    return this.#take(manifest, await presentation.timelines(manifest, detail.tracks), false);
  }

  /** Takes the slivers that templates may hide. A full segment there is what the manifest has cut off on purpose. */
  async fetchTails(): Promise<void> {
    await Promise.all(
      this.tracks.map(async (track) => {
        const { tail, slots, record } = track;
        if (
          !tail ||
          track.isFull ||
          record.takes === "subtitles" ||
          slots.at(-1)?.path === pathOf(tail)
        )
          return;
        const most = track.tally().bytes / slots.length / 2;
        const isSliver = await this.segments.isMedia(tail, most).catch((error: unknown) => {
          if ((mayPass(error) && !(error instanceof Refused)) || !(error instanceof SluiceError))
            throw error;
          return false;
        });
        for (const slot of isSliver ? track.update({ segments: [tail] }, false) : [])
          await this.segments.store(slot, tail, false);
      }),
    );
  }

  trackOf({ track }: Slot): Track | undefined {
    return this.tracks.find(({ record }) => record.id === track);
  }

  isText(slot: Slot): boolean {
    return this.trackOf(slot)?.record.takes === "subtitles";
  }

  async #take(
    manifest: Manifest,
    timelines: readonly Timeline[],
    isResumed: boolean,
  ): Promise<Slot[]> {
    const { detail, presentation } = this.download;
    const pairs = this.tracks.flatMap((track, index) =>
      timelines[index] ? [{ track, timeline: timelines[index] }] : [],
    );
    for (const {
      track: { record },
      timeline,
    } of detail.isLive ? [] : pairs) {
      const [layout, seconds] = [layoutOf(timeline), secondsOf(timeline.segments)];
      if ((record.layout ?? layout) !== layout)
        throw new VideoChanged(seconds / (record.seconds ?? seconds));
      Object.assign(record, { layout, seconds });
    }
    for (const { track, timeline } of detail.isLive ? pairs : [])
      await this.#noticeRestart(track, timeline);
    const added = pairs.flatMap(({ track, timeline }) => track.update(timeline, detail.isLive));
    if (isResumed && !detail.isLive) await this.#compareSample();
    if (!detail.isLive) presentation.keepCopies(this.log);
    this.#manifest = manifest;
    const waits = timelines.flatMap(({ live }) => live?.refreshMs ?? []);
    this.refreshMs = detail.isLive && waits.length > 0 ? Math.min(...waits) : undefined;
    return added;
  }

  /** Two encodings of one video are cut alike, so one stored segment is fetched again and compared. */
  async #compareSample(): Promise<void> {
    const slot = this.tracks[0]?.slots.findLast((one) => this.log.get(keyOf(one)));
    if (slot?.segment && (await this.#differs(slot, slot.segment))) throw new VideoChanged(1);
  }

  /** A playlist that has gone back is a stale copy, or else its encoder has begun to count anew. */
  async #noticeRestart(track: Track, { segments }: Timeline): Promise<void> {
    const listed = shifted(segments, track.record);
    const [first, last, known] = [segments[0], listed.at(-1), track.slots.at(-1)];
    if (!first || !last || !known || first.start !== undefined || last.sequence >= known.sequence)
      return;
    const slot = track.slots.findLast(
      (one) => one.sequence <= last.sequence && this.log.get(keyOf(one)),
    );
    const segment = listed.find(({ sequence }) => sequence === slot?.sequence);
    const isAnew =
      slot && segment
        ? await this.#differs(slot, segment)
        : known.sequence - last.sequence > track.slots.length + FAR_BEHIND;
    if (isAnew)
      track.record.shift = {
        sequence: known.sequence + 1 - first.sequence,
        period: known.period + 1 - first.period,
      };
  }

  /** Whether the server now has other bytes for a stored segment. */
  async #differs(slot: Slot, segment: Segment): Promise<boolean> {
    const { record } = this.download.job;
    const fetch = (): Promise<number | undefined> =>
      this.segments.sample(slot, segment, this.isText(slot)).then(
        (bytes) => crc32(bytes),
        (error: unknown) => {
          if (record.relinked || !(error instanceof SluiceError) || mayPass(error)) throw error;
          return undefined;
        },
      );
    const first = await fetch();
    // A server that packs each reply anew never sends the same bytes twice.
    return (
      first !== undefined && first !== this.log.get(keyOf(slot))?.crc && first === (await fetch())
    );
  }
}
