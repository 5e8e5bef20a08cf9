import { type Packaging, packagingOf } from "../../media/packaging";
import type { Feed } from "../feed";
import type { Demuxer, Frame, Medium, Warn } from "../frame";
import { cannotJoin } from "../messages";
import type { Piece } from "../model";
import type { Source } from "../source";
import { ContainerDemuxer } from "./container";
import { KeyFrames } from "./key-frames";
import { PackedAudioDemuxer } from "./packed-audio";
import { TransportDemuxer } from "./transport-stream";
import { isCutShort } from "./whole-file";

function demuxerFor(
  packaging: Packaging,
  source: Source,
  medium: Medium,
  warn: Warn,
): Demuxer | undefined {
  if (packaging === "ts") return new TransportDemuxer(source, medium, warn);
  if (packaging !== "packed-audio")
    return new ContainerDemuxer(source, medium, packaging === "webm", warn);
  return medium === "audio" ? new PackedAudioDemuxer(source, warn) : undefined;
}

/** Some frames, and then the piece that they were the last of, if they were. */
export interface Batch {
  frames: Frame[];
  finished?: Piece;
}

/**
 * One medium of a track. Picture and sound each read the pieces for themselves, so that neither has
 * to be kept in memory while the other is looked for.
 */
export async function* framesOf(
  feed: Feed,
  medium: Medium,
  source: Source,
  warn: Warn,
): AsyncGenerator<Batch> {
  const keyFrames = medium === "video" ? new KeyFrames(warn) : undefined;
  const decodable = (frames: Frame[]): Frame[] => keyFrames?.filter(frames) ?? frames;
  let demuxer: Demuxer | undefined;
  let last: { packaging: Packaging; period: number } | undefined;
  const flush = async (): Promise<Frame[]> => decodable((await demuxer?.flush()) ?? []);

  for await (const piece of feed) {
    const packaging = packagingOf(source.read(piece.spans, 0, 16));
    if (!packaging) throw cannotJoin("A part of the video is in a format that Sluice cannot read.");
    if (isCutShort(piece, packaging, source)) throw cannotJoin("The video's file is cut short.");
    // Packed audio without timestamps takes its time anew from the manifest in each period.
    const isNewAudio = packaging === "packed-audio" && piece.period !== last?.period;
    if (piece.followsGap || packaging !== last?.packaging || isNewAudio)
      yield { frames: await flush() };
    if (piece.followsGap) yield { frames: keyFrames?.interrupt() ?? [] };
    if (packaging !== last?.packaging) demuxer = demuxerFor(packaging, source, medium, warn);
    last = { packaging, period: piece.period };
    for await (const frames of demuxer?.read(piece) ?? []) yield { frames: decodable(frames) };
    yield { frames: [], finished: piece };
  }
  yield { frames: [...(await flush()), ...(keyFrames?.interrupt() ?? [])] };
}
