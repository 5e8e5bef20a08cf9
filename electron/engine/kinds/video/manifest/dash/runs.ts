// Which segments a representation has in a period, worked out without listing them.
import { badManifest, badValue } from "../errors";
import { positive, wholeNumber } from "../values";
import type { Clock, Period } from "./periods";
import { childOf, childrenOf, inherited, type Element } from "./xml";

/** Segments of equal length, one after the other. Times take 64 bits, which a number has not. */
export interface Run {
  /** The first one's `$Time$` and `$Number$`. */
  time: bigint;
  number: bigint;
  ticks: number;
  count: number;
}

export interface Timing {
  timescale: number;
  /** The media time at which the period starts. */
  offset: bigint;
  runs: Run[];
  /** The lengths are averages from `@duration`, so the last ends with its period. */
  isNominal: boolean;
}

/** Durations are written to the millisecond, so less than one left over is no segment. */
const ROUNDING = 0.001;

function bigInteger(name: string, text: string): bigint {
  const digits = /^(-?\d{1,20})(?:\.0*)?$/.exec(text)?.[1];
  if (!digits) throw badValue(name, text);
  return BigInt(digits);
}

function integerOf(levels: Element[], name: string): bigint | undefined {
  const text = inherited(levels, name.toLowerCase());
  return text === undefined ? undefined : bigInteger(name, text);
}

function lengthOf(name: string, text: string): number {
  const length = positive(text);
  if (!length) throw badValue(name, text);
  return length;
}

export const timeAt = ({ time, ticks }: Run, index: number): bigint =>
  time +
  (Number.isInteger(ticks) ? BigInt(index) * BigInt(ticks) : BigInt(Math.round(index * ticks)));

/** From the start of the period. */
export const secondsAt = ({ offset, timescale }: Timing, time: bigint): number =>
  Number(time - offset) / timescale;

/** ISO 23009-1, 5.3.9.6. A negative `@r` repeats up to the next `@t`, or else without end. */
function timelineRuns(entries: Element[], startNumber: bigint, origin = 0n): Run[] {
  const runs: Run[] = [];
  let time = origin;
  let number = startNumber;
  for (const [index, entry] of entries.entries()) {
    time = integerOf([entry], "t") ?? time;
    number = integerOf([entry], "n") ?? number;
    const ticks = lengthOf("segment duration", entry.attributes.get("d") ?? "");
    if (ticks < 1) throw badValue("segment duration", String(ticks));
    let count = Number(integerOf([entry], "r") ?? 0n) + 1;
    if (count <= 0) {
      const next = entries[index + 1];
      if (!next) return [...runs, { time, number, ticks, count: Infinity }];
      const until = bigInteger("time after an open repeat", next.attributes.get("t") ?? "");
      count = Math.max(0, Math.ceil(Number(until - time) / ticks));
    }
    if (!Number.isSafeInteger(count)) throw badValue("repeat count", String(count));
    const run: Run = { time, number, ticks, count };
    runs.push(run);
    time = timeAt(run, count);
    number += BigInt(count);
  }
  return runs;
}

/** `levels` are the SegmentTemplates, SegmentLists or SegmentBases, from the innermost outwards. */
export function timingOf(levels: Element[]): Timing {
  const timescale = wholeNumber("timescale", inherited(levels, "timescale") ?? "1");
  if (timescale === 0) throw badValue("timescale", "0");
  const offset = integerOf(levels, "presentationTimeOffset") ?? 0n;
  const number = integerOf(levels, "startNumber") ?? 1n;
  const timing: Timing = { timescale, offset, runs: [], isNominal: true };
  for (const level of levels) {
    const timeline = childOf(level, "segmenttimeline");
    const duration = level.attributes.get("duration");
    if (timeline) {
      const entries = childrenOf(timeline, "s");
      const runs = timelineRuns(entries, number);
      // Some packagers leave out the first `@t`, and mean the offset by that rather than zero.
      const isOver = runs.every((run) => run.count < Infinity && timeAt(run, run.count) <= offset);
      const mended = isOver ? timelineRuns(entries, number, offset) : runs;
      return { ...timing, runs: mended, isNominal: false };
    }
    if (duration) {
      const ticks = lengthOf("segment duration", duration);
      if (ticks / timescale < ROUNDING) throw badValue("segment duration", duration);
      return { ...timing, runs: [{ time: offset, number, ticks, count: Infinity }] };
    }
  }
  return timing;
}

export const startNumberOf = (levels: Element[]): bigint => integerOf(levels, "startNumber") ?? 1n;

function slice(run: Run, from: number, to: number): Run[] {
  const first = Math.max(0, from);
  const count = Math.min(run.count, to) - first;
  if (!(count > 0)) return [];
  if (!Number.isSafeInteger(first)) throw badValue("segment number", String(first));
  return [{ ...run, time: timeAt(run, first), number: run.number + BigInt(first), count }];
}

/** How many of a run's segments fit between its start and a time in the period. */
const fit = (timing: Timing, run: Run, seconds: number): number =>
  ((seconds - secondsAt(timing, run.time)) * timing.timescale) / run.ticks;

/** A recording cut from a live stream often keeps its times and fails to give their offset. */
function withOffsetMended(timing: Timing, { duration }: Period): Timing {
  const [first] = timing.runs;
  const isOutside = first && duration && secondsAt(timing, first.time) >= duration;
  return isOutside ? { ...timing, offset: first.time } : timing;
}

function withinPeriod(timing: Timing, period: Period, endNumber: bigint | undefined): Run[] {
  return timing.runs.flatMap((run) => {
    // Totals are often rounded down, so at the very end a timeline counts for more.
    const isTrusted = period.isLast && run.count < Infinity;
    const end = isTrusted ? Infinity : (period.duration || Infinity) - ROUNDING;
    const numbered = endNumber === undefined ? Infinity : Number(endNumber - run.number) + 1;
    const to = Math.min(Math.ceil(fit(timing, run, end)), numbered);
    return slice(run, Math.floor(fit(timing, run, 0)), to);
  });
}

/** A segment is there from its end until the time-shift buffer has passed it (5.3.9.5.3). */
function available(timing: Timing, period: Period, clock: Clock): Run[] {
  const now = clock.now - period.start;
  const last = timing.runs.at(-1);
  const end = last
    ? secondsAt(timing, last.time) + (last.count * last.ticks) / timing.timescale
    : 0;
  // An encoder that lags behind the clock still has what it lists.
  const oldest = (period.isLast ? Math.min(now, end) : now) - clock.depth;
  const isOver = now >= (period.duration || Infinity);
  return timing.runs.flatMap((run) => {
    const from = Math.floor(fit(timing, run, oldest)) - (timing.isNominal ? 0 : 1);
    const to = isOver ? Infinity : Math.floor(fit(timing, run, now + ROUNDING / 2));
    return slice(run, from, to);
  });
}

/** The segments of a SegmentTemplate that belong to the period, and can be fetched now. */
export function templateTiming(levels: Element[], period: Period, clock?: Clock): Timing {
  const given = timingOf(levels);
  const timing = clock ? given : withOffsetMended(given, period);
  const runs = withinPeriod(timing, period, integerOf(levels, "endNumber"));
  if (clock) return { ...timing, runs: available({ ...timing, runs }, period, clock) };
  if (runs.length === 0 && timing.runs.length > 0 && (period.duration ?? Infinity) > ROUNDING) {
    throw badManifest("The manifest has a period whose segments all lie outside it.");
  }
  if (runs.at(-1)?.count === Infinity) {
    throw badManifest("The manifest does not say how long the video is.");
  }
  return { ...timing, runs };
}

/** The times of a SegmentList's `count` segments. Whatever is listed is there. */
export function listTiming(
  levels: Element[],
  count: number,
  period: Period,
  clock?: Clock,
): Timing {
  const given = timingOf(levels);
  const timing = clock ? given : withOffsetMended(given, period);
  const [first] = timing.runs;
  if (timing.isNominal && first) {
    // Where a list slides on, only its start number tells how many segments have left it.
    const gone = period.start === 0 ? Math.max(0, Number(first.number) - 1) : 0;
    const fits = gone + count <= Math.ceil(fit(timing, first, period.duration ?? 0)) + 1;
    const from = clock || fits ? gone : 0;
    return { ...timing, runs: slice(first, from, from + count) };
  }
  let left = count;
  const runs = timing.runs.flatMap((run) => {
    const taken = slice(run, 0, left);
    left = Math.max(0, left - run.count);
    return taken;
  });
  if (left > 0) throw badManifest("The manifest lists segments without saying how long they are.");
  return { ...timing, runs };
}
