// When an MPD's periods are, and how far a live one has come. Times are in seconds.
import { badManifest, badValue } from "../errors";
import { MAX_PERIODS, checkLimit } from "../limits";
import { childrenOf, type Element } from "./xml";

export interface Period {
  element: Element;
  start: number;
  duration?: number;
  isLast: boolean;
}

/** The state of a dynamic MPD (ISO 23009-1, 5.3.9.5.3). */
export interface Clock {
  /** The present, on the presentation's timeline. */
  now: number;
  /** How far back from it segments are listed. */
  depth: number;
  updatePeriod?: number;
  hasEnded: boolean;
}

const HOUR = 3600;
const DAY = 24 * HOUR;
const UNITS = [365 * DAY, 30 * DAY, 7 * DAY, DAY, HOUR, 60, 1];
const parts = (letters: string): string =>
  [...letters].map((letter) => `(?:(\\d{1,12}(?:[.,]\\d{0,30})?)${letter})?`).join("");
const DURATION = new RegExp(`^P(?=.)${parts("YMWD")}(?:T${parts("HMS")})?$`, "i");

/** An xs:duration, such as PT1H2M3.5S. */
function durationOf({ attributes }: Element, name: string): number | undefined {
  const text = attributes.get(name.toLowerCase());
  if (!text) return undefined;
  const match = DURATION.exec(text);
  if (!match) throw badValue(name, text);
  const amount = (index: number): number => Number(match[index + 1]?.replace(",", ".") ?? 0);
  return UNITS.reduce((sum, unit, index) => sum + unit * amount(index), 0);
}

/** An xs:dateTime. One without a zone is in UTC, not in this computer's. */
function dateOf({ attributes }: Element, name: string): number | undefined {
  const text = attributes.get(name.toLowerCase());
  if (!text) return undefined;
  const ms = Date.parse(/T[\d:.]{5,40}$/.test(text) ? `${text}Z` : text);
  if (Number.isNaN(ms)) throw badValue(name, text);
  return ms / 1000;
}

const isDynamic = (mpd: Element): boolean => mpd.attributes.get("type") === "dynamic";

/** ISO 23009-1, 5.3.2.1. Periods that take no time, or are only announced, are left out. */
export function periodsOf(mpd: Element): Period[] {
  const elements = childrenOf(mpd, "period");
  checkLimit(elements.length, MAX_PERIODS, "periods");
  const periods: Period[] = [];
  let next: number | undefined = 0;
  for (const element of elements) {
    const start: number | undefined = durationOf(element, "start") ?? next;
    if (start === undefined) {
      if (isDynamic(mpd)) continue;
      throw badManifest("The manifest has a period that does not say when it starts.");
    }
    const previous = periods.at(-1);
    if (previous) {
      if (start < previous.start) throw badManifest("The manifest's periods are out of order.");
      previous.duration = Math.min(previous.duration ?? Infinity, start - previous.start);
    }
    const duration = durationOf(element, "duration");
    periods.push({ element, start, duration, isLast: false });
    next = duration === undefined ? undefined : start + duration;
  }
  const last = periods.at(-1);
  const total = durationOf(mpd, "mediaPresentationDuration");
  // Some packagers count the total from the first period that is left, rather than from zero.
  const origin = last && total && total <= last.start ? (periods[0]?.start ?? 0) : 0;
  if (last && total) last.duration ??= Math.max(0, origin + total - last.start);
  const lasting = periods.filter(({ duration }) => duration !== 0 || periods.length === 1);
  return lasting.map((period) => ({ ...period, isLast: period === lasting.at(-1) }));
}

export function endOf(periods: Period[]): number | undefined {
  const last = periods.at(-1);
  return last?.duration ? last.start + last.duration : undefined;
}

export function clockOf(mpd: Element, periods: Period[], nowMs: number): Clock | undefined {
  if (!isDynamic(mpd)) return undefined;
  const origin = dateOf(mpd, "availabilityStartTime");
  if (origin === undefined) throw badManifest("The live manifest does not say when it began.");
  const now = nowMs / 1000 - origin;
  const updatePeriod = durationOf(mpd, "minimumUpdatePeriod");
  // An MPD that is updated may yet move its end.
  const grace = updatePeriod === undefined ? 0 : Math.max(60, 3 * updatePeriod);
  const end = endOf(periods) ?? Infinity;
  const hasEnded = now >= end + grace;
  // The last minutes of a stream that is over must not pass for all of it.
  const depth = (hasEnded ? undefined : durationOf(mpd, "timeShiftBufferDepth")) ?? Infinity;
  // A channel that has run for years would otherwise list millions of segments at every reading.
  const isEndless = Math.min(depth, Math.min(now, end) - (periods[0]?.start ?? 0)) > DAY;
  return { now, depth: isEndless && !hasEnded ? HOUR : depth, updatePeriod, hasEnded };
}
