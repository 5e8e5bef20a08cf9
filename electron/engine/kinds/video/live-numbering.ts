import { crc32 } from "node:zlib";
import type { TrackRecord } from "../../store/details";
import type { Place } from "./log";
import type { Segment, Timeline } from "./manifest/model";

/** Of a longer live window, a recording takes only the end. */
const BACKLOG_SECONDS = 60;

/** Without the query, whose token may be new at each reading. */
export const pathOf = ({ url, range }: Segment): number =>
  crc32(`${url.split("?", 1)[0]} ${range?.[0]}`);

export const shifted = (segments: readonly Segment[], { shift }: TrackRecord): Segment[] =>
  segments.map((segment) =>
    shift
      ? {
          ...segment,
          sequence: segment.sequence + shift.sequence,
          period: segment.period + shift.period,
        }
      : segment,
  );

/** ffmpeg restates a list's average duration as it grows, which moves the times of segments that are known. */
function withoutDrift(segments: readonly Segment[], known: readonly Place[]): Segment[] {
  const paths = segments.map(pathOf);
  const byPath = new Map(known.slice(-2 * segments.length).map((place) => [place.path, place]));
  if (
    new Set(paths).size < paths.length ||
    byPath.size < Math.min(known.length, 2 * segments.length)
  )
    return [...segments];
  let drift = 0;
  return segments.map((segment, index) => {
    const { start, mediaStart, period, duration } = segment;
    const place = byPath.get(paths[index] ?? NaN);
    if (start === undefined || mediaStart === undefined) return segment;
    if (place?.period !== period)
      return { ...segment, start: start + drift, mediaStart: mediaStart + drift };
    drift = place.start + place.duration - start - duration;
    return { ...segment, sequence: place.sequence };
  });
}

/** The segments of one reading that belong in a recording, numbered as those that it knows are. */
export function liveSegments(
  { segments, live }: Timeline,
  known: readonly Place[],
  track: TrackRecord,
): Segment[] {
  const [first] = known;
  if (first)
    return withoutDrift(shifted(segments, track), known).filter(
      ({ sequence }) => sequence >= first.sequence,
    );
  let backlog = segments.reduce((sum, { duration }) => sum + duration, 0);
  return segments.filter(
    ({ duration }) => (backlog -= duration) < BACKLOG_SECONDS || live?.keepsAll,
  );
}
