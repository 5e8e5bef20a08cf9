import { createHash } from "node:crypto";
import type { SluiceError } from "../../../../shared/problems";
import { totalLength } from "../../../../shared/ranges";
import { MiB } from "../../../../shared/units";
import type { TrackRecord } from "../../store/details";
import type { Piece } from "./join/model";
import { liveSegments, pathOf } from "./live-numbering";
import type { LogEntry, Place, SegmentLog } from "./log";
import type { Segment, Timeline } from "./manifest/model";

/** A segment too large for memory is fetched and stored in slices of this. */
export const SLICE_BYTES = 4 * MiB;
/** Manifests round their durations. */
const ROUNDING_SECONDS = 0.1;

/** A segment's place in its track, and what has become of it. */
export interface Slot extends Omit<Place, "init"> {
  /** As last listed. Absent for one that is known only from the part file. */
  segment?: Segment;
  /** The video is joined without it: the manifest says that it does not exist, or it has failed and may be left out. */
  isSkipped?: boolean;
  failure?: SluiceError;
}

export const keyOf = ({ track, sequence }: Pick<Place, "track" | "sequence">, slice = 0): string =>
  `${sequence} ${slice} ${track}`;

export const secondsOf = (all: readonly { duration: number }[]): number =>
  all.reduce((sum, { duration }) => sum + duration, 0);

/** What stays the same when a manifest of the same video is read again. Links do not. */
export const layoutOf = ({ segments }: Timeline): string =>
  createHash("sha256")
    .update(
      segments
        .map(
          ({ sequence, duration, range }) =>
            `${sequence} ${duration.toFixed(2)} ${range?.join() ?? ""}`,
        )
        .join(),
    )
    .digest("hex")
    .slice(0, 16);

/** One rendition's segments, in order. */
export class Track {
  slots: Slot[] = [];
  tail: Segment | undefined;
  readonly #bySequence = new Map<number, Slot>();
  #joined = 0;
  #joinedUntil: number | undefined;

  constructor(
    readonly record: TrackRecord,
    private readonly log: SegmentLog,
    /** No segment starts later than this after the first. */
    private readonly maxSeconds = Infinity,
  ) {
    for (const { place } of log.entries)
      if (place?.track === record.id) this.#bySequence.set(place.sequence, { ...place });
    this.#sort();
  }

  /** It has all that was asked for. */
  get isFull(): boolean {
    const [first, last] = [this.slots[0], this.slots.at(-1)];
    return (
      !!first &&
      !!last &&
      last.start + last.duration - first.start > this.maxSeconds - ROUNDING_SECONDS
    );
  }

  /** Takes in a reading of the manifest: fresh links for the segments that it knows, and any new ones. */
  update(timeline: Timeline, isLive: boolean): Slot[] {
    const segments = isLive ? liveSegments(timeline, this.slots, this.record) : timeline.segments;
    const added: Slot[] = [];
    this.tail = timeline.tail;
    let start = this.#startOf(segments);
    for (const segment of segments) {
      const { sequence, duration, mediaStart, period, isGap } = segment;
      const known = this.#bySequence.get(sequence);
      start = known?.start ?? segment.start ?? start;
      const first = Math.min(start, this.slots[0]?.start ?? Infinity, added[0]?.start ?? Infinity);
      const isTooLate = sequence < (this.slots[this.#joined - 1]?.sequence ?? -Infinity);
      if (known) known.segment = segment;
      else if (!isTooLate && start - first <= this.maxSeconds - ROUNDING_SECONDS)
        added.push({
          track: this.record.id,
          sequence,
          path: pathOf(segment),
          start,
          duration,
          mediaStart,
          period,
          segment,
          isSkipped: isGap,
        });
      start += duration;
    }
    for (const slot of added) this.#bySequence.set(slot.sequence, slot);
    if (added.length > 0) this.#sort();
    return added;
  }

  /** Undefined until all of a segment is in the part file. */
  entriesOf(slot: Slot): LogEntry[] | undefined {
    const entries = this.#slicesOf(slot);
    return entries.every((entry) => entry !== undefined) ? entries : undefined;
  }

  /** The segments that have become ready to be joined. With `isLast`, those that are missing are passed over. */
  *readyPieces(isLast: boolean): Generator<Piece> {
    for (let slot; (slot = this.slots[this.#joined]); this.#joined++) {
      const entries = this.entriesOf(slot);
      if (!entries && (slot.isSkipped || isLast)) continue;
      if (!entries?.every((entry) => this.log.isWritten(entry))) return;
      const { start, duration, mediaStart, period } = slot;
      const followsGap = start > (this.#joinedUntil ?? start) + ROUNDING_SECONDS;
      this.#joinedUntil = start + duration;
      const spans = entries.map(({ span }) => span);
      yield {
        spans,
        init: entries[0]?.place?.init,
        start,
        duration,
        mediaStart,
        period,
        followsGap,
      };
    }
  }

  /** What is held, and what is left: in bytes where a segment's size is known, and otherwise in seconds. */
  tally(): { bytes: number; seconds: number; leftBytes: number; leftSeconds: number } {
    const tally = { bytes: 0, seconds: 0, leftBytes: 0, leftSeconds: 0 };
    for (const slot of this.slots) {
      const entries = this.#slicesOf(slot);
      const bytes = totalLength(entries.flatMap((entry) => (entry ? [entry.span] : [])));
      const length = entries[0]?.version?.length ?? bytes;
      if (entries[0]) {
        tally.bytes += bytes;
        tally.seconds += slot.duration * (length ? bytes / length : 1);
        tally.leftBytes += length - bytes;
      } else if (!slot.isSkipped) tally.leftSeconds += slot.duration;
    }
    return tally;
  }

  /** Where the track has nothing, counted from its start. What a recording had not got to is no gap. */
  gaps(isLive: boolean): { start: number; duration: number }[] {
    const gaps: { start: number; duration: number }[] = [];
    const origin = this.slots[0]?.start ?? 0;
    const last = this.slots.findLast(({ failure }) => failure ?? !isLive);
    const ending = last ? [{ start: last.start + last.duration, duration: 0 }] : [];
    let until = origin;
    for (const { start, duration } of [
      ...this.slots.filter((slot) => this.entriesOf(slot)),
      ...ending,
    ]) {
      if (start > until + ROUNDING_SECONDS)
        gaps.push({ start: until - origin, duration: start - until });
      until = start + duration;
    }
    return gaps;
  }

  #slicesOf(slot: Slot): (LogEntry | undefined)[] {
    const first = this.log.get(keyOf(slot));
    if (!first?.version) return [first];
    return Array.from({ length: Math.ceil(first.version.length / SLICE_BYTES) }, (_, slice) =>
      this.log.get(keyOf(slot, slice)),
    );
  }

  #sort(): void {
    this.slots = [...this.#bySequence.values()].sort((a, b) => a.sequence - b.sequence);
  }

  /** HLS has no clock, so the first of some segments is placed by one that is known, or by how many were missed. */
  #startOf(segments: readonly Segment[]): number {
    const index = segments.findIndex(({ sequence }) => this.#bySequence.has(sequence));
    const anchor = this.#bySequence.get(segments[index]?.sequence ?? NaN);
    if (anchor) return anchor.start - secondsOf(segments.slice(0, index));
    const [first, last] = [segments[0], this.slots.at(-1)];
    if (!first || !last) return 0;
    return (
      last.start +
      last.duration +
      ((first.sequence - last.sequence - 1) * secondsOf(segments)) / segments.length
    );
  }
}
