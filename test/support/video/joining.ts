// Feeds the real worker with files from a folder, as a download would.
import { appendFileSync, mkdtempSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { startJoiner } from "../../../electron/engine/kinds/video/join";
import type {
  JoinPlan,
  JoinTrack,
  Joined,
  Joiner,
  Piece,
} from "../../../electron/engine/kinds/video/join/model";
import type { ByteRange } from "../../../shared/ranges";
import { JOIN_WORKER } from "../engine";

/** A piece whose bytes are not yet in a source. */
export interface Segment extends Omit<Piece, "spans" | "init"> {
  bytes: Buffer;
  init?: Buffer;
}

export interface Rendition extends JoinTrack {
  segments: Segment[];
}

/** The segments of a media playlist that ffmpeg wrote. */
export function hlsSegments(playlist: string): Segment[] {
  const text = readFileSync(playlist, "utf8");
  const read = (name: string): Buffer => readFileSync(join(dirname(playlist), name));
  const map = /#EXT-X-MAP:URI="(.*?)"/.exec(text)?.[1];
  const init = map ? read(map) : undefined;
  let end = 0;
  return [...text.matchAll(/#EXTINF:([\d.]+).*\n(.*)/g)].map(([, seconds, name = ""]) => {
    const start = end;
    end += Number(seconds);
    return { bytes: read(name), init, start, duration: Number(seconds), period: 0 };
  });
}

/** The segments of one stream of an MPD that ffmpeg wrote. */
export function dashSegments(mpd: string, stream: number): Segment[] {
  const names = readdirSync(dirname(mpd)).toSorted();
  const read = (prefix: string): Buffer[] =>
    names
      .filter((name) => name.startsWith(prefix))
      .map((name) => readFileSync(join(dirname(mpd), name)));
  const [init] = read(`init-stream${stream}`);
  return read(`chunk-stream${stream}`).map((bytes, start) => ({
    bytes,
    init,
    start,
    duration: 1,
    mediaStart: start,
    period: 0,
  }));
}

/** One run of segments after another, with the discontinuities marked or not. */
export function inRow(runs: Segment[][], isMarked = true): Segment[] {
  let end = 0;
  return runs.flatMap((segments, index) => {
    const shift = end;
    end += segments.reduce((sum, { duration }) => sum + duration, 0);
    return segments.map((segment) => ({
      ...segment,
      start: segment.start + shift,
      period: isMarked ? index : 0,
    }));
  });
}

export type Options = Partial<Omit<JoinPlan, "tracks">>;

export interface Joining {
  joiner: Joiner;
  target: string;
  /** Adds bytes to the source. */
  store(bytes: Buffer): ByteRange;
  feed(track: number, segment: Segment): void;
}

export function beginJoining(folder: string, tracks: JoinTrack[], options: Options = {}): Joining {
  const own = mkdtempSync(join(folder, "join-"));
  const plan = {
    source: join(own, "source"),
    target: join(own, "target"),
    isLive: false,
    ...options,
    tracks,
  };
  const joiner = startJoiner(plan, JOIN_WORKER);
  writeFileSync(plan.source, "");
  let size = 0;
  function store(bytes: Buffer): ByteRange {
    appendFileSync(plan.source, bytes);
    return [size, (size += bytes.length)];
  }
  const feed = (track: number, { bytes, init, ...piece }: Segment): void =>
    joiner.feed(track, { ...piece, init: init && store(init), spans: [store(bytes)] });
  return { joiner, target: plan.target, store, feed };
}

/** Feeds each rendition whole before the next. */
export async function joinAll(
  folder: string,
  renditions: Rendition[],
  options: Options = {},
): Promise<Joined & { target: string }> {
  const tracks = renditions.map(({ takes, language, label }) => ({ takes, language, label }));
  const { joiner, target, feed } = beginJoining(folder, tracks, options);
  for (const [track, { segments }] of renditions.entries()) {
    for (const segment of segments) feed(track, segment);
    joiner.end(track);
  }
  return { ...(await joiner.done), target };
}
