// mediabunny's MP4 writer keeps half a kilobyte for each frame until the end, and ffmpeg shows the
// B-frames of its fragments late. So it only describes the tracks, and their frames are listed here.
import { BufferTarget, Mp4OutputFormat, Output } from "mediabunny";
import { type Box, boxesIn } from "../../media/boxes";
import type { Format } from "../frame";
import { libraryWriter } from "./library";
import { VERSION_1, box, long, words } from "./mp4-boxes";
import type { OutputTrack } from "./writer";

/** MPEG's, so that no timestamp of a transport stream is rounded. */
export const MOVIE_TIMESCALE = 90_000;

export const timescaleOf = (format: Format): number =>
  format.medium === "audio" ? format.config.sampleRate : MOVIE_TIMESCALE;

/** What a track's header says of its frames. Times are in its own timescale. */
export interface TrackIndex {
  timescale: number;
  /** When its first frame is shown. What lies before 0 is hidden. */
  start: number;
  /** None for a track in fragments. */
  duration: number;
  /** By how much presentation times were put off, so that none is before its decoding time. */
  delay: number;
  tables: Buffer[];
}

/** An MP4 with one frame of each track. */
export async function templateFor(tracks: OutputTrack[]): Promise<Buffer> {
  const target = new BufferTarget();
  const format = new Mp4OutputFormat({ fastStart: "fragmented" });
  const writer = await libraryWriter(new Output({ format, target }), tracks);
  for (const [index, { first }] of tracks.entries()) await writer.write(index, first, 0);
  await writer.finish();
  return Buffer.from(target.buffer ?? new ArrayBuffer(0));
}

export const fileType = (): Buffer =>
  box("ftyp", Buffer.from("isom"), words([0x200]), Buffer.from("isomiso2iso6mp41"));

const inMovie = (time: number, { timescale }: TrackIndex): number =>
  Math.round((time * MOVIE_TIMESCALE) / timescale);

const endOf = (track: TrackIndex): number =>
  Math.max(0, inMovie(track.start + track.duration, track));

/** §8.6.6. */
function editList(track: TrackIndex): Buffer {
  const wait = Math.max(0, inMovie(track.start, track));
  const normalRate = 0x10000;
  const edits = [
    ...(wait > 0 ? [[...long(wait), -1, -1, normalRate]] : []),
    [...long(endOf(track) - wait), ...long(track.delay + Math.max(0, -track.start)), normalRate],
  ];
  return box("edts", box("elst", words([VERSION_1, edits.length, ...edits.flat()])));
}

/** An mvhd, tkhd or mdhd with other `fields` between its dates and what follows its duration. */
function retimed(
  template: Buffer,
  { type, body, end }: Box,
  fields: number[],
  duration: number,
): Buffer {
  const head = template.readUInt32BE(body);
  const rest = body + 4 + 4 * fields.length + 3 * (head & VERSION_1 ? 8 : 4);
  const noDates = [0, 0, 0, 0];
  return box(
    type,
    words([head | VERSION_1, ...noDates, ...fields, ...long(duration)]),
    template.subarray(rest, end),
  );
}

function trackBox(template: Buffer, trak: Box, id: number, track: TrackIndex): Buffer[] {
  function rebuilt(part: Box): Buffer[] {
    const children = (): Buffer[] => boxesIn(template, part).flatMap(rebuilt);
    switch (part.type) {
      case "trak":
      case "mdia":
      case "minf":
        return [box(part.type, ...children())];
      case "tkhd":
        return [retimed(template, part, [id, 0], endOf(track)), editList(track)];
      case "edts":
        return [];
      case "mdhd":
        return [retimed(template, part, [track.timescale], track.duration)];
      case "stbl": {
        const descriptions = boxesIn(template, part).filter(({ type }) => type === "stsd");
        return [box("stbl", ...descriptions.flatMap(rebuilt), ...track.tables)];
      }
      default:
        return [template.subarray(part.start, part.end)];
    }
  }
  return rebuilt(trak);
}

/** The moov box (§8.2). The tracks' ids count from 1. */
export function movieBox(template: Buffer, tracks: TrackIndex[], ...more: Buffer[]): Buffer {
  const parts = boxesIn(
    template,
    boxesIn(template).find(({ type }) => type === "moov"),
  );
  const header = parts
    .filter(({ type }) => type === "mvhd")
    .map((mvhd) => retimed(template, mvhd, [MOVIE_TIMESCALE], Math.max(...tracks.map(endOf))));
  const traks = parts.filter(({ type }) => type === "trak");
  const rebuilt = tracks.flatMap((track, index) => {
    const trak = traks[index];
    return trak ? trackBox(template, trak, index + 1, track) : [];
  });
  return box("moov", ...header, ...rebuilt, ...more);
}
