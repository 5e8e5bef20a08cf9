import { totalLength } from "../../../../../../shared/ranges";
import { packagingOf } from "../../media/packaging";
import { subtitleFormatOf, textOf } from "../../media/text";
import type { Feed } from "../feed";
import { type Warn, unwrapped } from "../frame";
import type { Piece } from "../model";
import type { Source } from "../source";
import type { Run } from "../timeline";
import type { Cue, Cues } from "./cue";
import { readMp4Subtitles } from "./mp4";
import { readTtml } from "./ttml";
import { readWebVtt, shifted, writeWebVtt } from "./webvtt";

const LONGEST_PIECE = 32 * 1024 * 1024;
/** Times are rounded to milliseconds, on each side of a segment's end. */
const ROUNDING = 0.005;
/** How far outside its segment a cue may lie, and still be taken to go by the same clock. */
const NEARBY = 2;

function readCues(piece: Piece, source: Source): Cues {
  if (totalLength(piece.spans) > LONGEST_PIECE) throw new Error("They are too long.");
  const bytes = source.read(piece.init ? [piece.init, ...piece.spans] : piece.spans);
  if (packagingOf(bytes) === "mp4") return { cues: readMp4Subtitles(bytes), toMedia: 0 };
  const format = subtitleFormatOf(bytes);
  if (!format) throw new Error("The format is unknown.");
  return format === "ttml" ? { cues: readTtml(textOf(bytes)) } : readWebVtt(textOf(bytes));
}

/** From the manifest's clock to the file's, during a run. */
const fromManifest = ({ piece, time, offset }: Run): number =>
  piece.mediaStart === undefined ? time - piece.start : offset;

/** What moves a cue onto the file's clock. */
function shiftOf(cue: Cue, piece: Piece, toMedia: number | undefined, runs: Run[]): number {
  const ofPeriod = runs.filter((run) => run.piece.period === piece.period);
  const candidates = ofPeriod.length > 0 ? ofPeriod : runs;
  const runAt = (time: number, among: Run[]): Run | undefined =>
    among.findLast((run) => run.piece.start <= time + ROUNDING) ?? among[0];
  const run = runAt(piece.start, candidates);
  if (!run) return 0;
  if (piece.mediaStart !== undefined) return piece.start - piece.mediaStart + fromManifest(run);
  if (run.piece.mediaStart !== undefined) return piece.start + run.offset;

  const due = piece.start + fromManifest(run);
  const distance = (shift: number): number =>
    Math.max(0, due - (cue.end + shift), cue.start + shift - (due + piece.duration));
  const byMedia = unwrapped((toMedia ?? 0) + run.offset, due - cue.start);
  if (toMedia !== undefined) return byMedia;
  // RFC 8216 §3.5 would have the media's clock here too, but packagers that write no map mostly
  // count from the start of the playlist, or of the period.
  const shifts = [fromManifest(runAt(cue.start, runs) ?? run), run.time, byMedia];
  return (
    shifts.find((shift) => distance(shift) === 0) ??
    shifts.find((shift) => distance(shift) < NEARBY) ??
    byMedia
  );
}

/** A cue that spans segments is in each of them, whole or cut to fit. */
function withoutRepeats(cues: Cue[]): Cue[] {
  const latest = new Map<string, Cue>();
  return cues
    .toSorted((a, b) => a.start - b.start)
    .filter((cue) => {
      const key = `${cue.settings}\n${cue.text}`;
      const earlier = latest.get(key);
      const isRepeat = earlier && cue.start <= earlier.end + ROUNDING;
      if (isRepeat) earlier.end = Math.max(earlier.end, cue.end);
      else latest.set(key, cue);
      return !isRepeat;
    });
}

/** A track's subtitles as one WebVTT text, on the clock of the joined file. */
export async function subtitlesOf(
  feed: Feed,
  source: Source,
  runs: Run[],
  warn: Warn,
): Promise<string> {
  const placed: Cue[] = [];
  const definitions = new Set<string>();
  for await (const piece of feed) {
    try {
      const read = readCues(piece, source);
      for (const definition of read.definitions ?? []) definitions.add(definition);
      for (const given of read.cues) {
        const cue =
          given.end === Infinity ? { ...given, end: given.start + piece.duration } : given;
        placed.push(shifted(cue, shiftOf(cue, piece, read.toMedia, runs)));
      }
    } catch {
      const name = feed.track.label ?? feed.track.language;
      warn(`Some or all of the subtitles${name ? ` (${name})` : ""} could not be read.`);
    }
  }
  const shown = placed.filter(
    ({ start, end, text }) => text && end > Math.max(0, start) && end < 2 ** 32,
  );
  return writeWebVtt(withoutRepeats(shown), definitions);
}
