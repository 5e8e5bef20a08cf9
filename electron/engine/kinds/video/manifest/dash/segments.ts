// The three ways in which a representation names its segments (ISO 23009-1, 5.3.9).
import type { ByteRange } from "../../../../../../shared/ranges";
import { badManifest, badValue } from "../errors";
import { MAX_SEGMENTS, checkLimit } from "../limits";
import { checkExpandedLength, linkResolver, type Resolve } from "../links";
import type { Resource, Segment, Timeline } from "../model";
import { byteRange } from "../values";
import type { Clock, Period } from "./periods";
import type { Representation } from "./representations";
import { listTiming, secondsAt, startNumberOf, templateTiming, timeAt, timingOf } from "./runs";
import type { Timing } from "./runs";
import { fillTemplate, type Values } from "./template";
import { childOf, inherited, inheritedChildren, type Element } from "./xml";

/** A representation's segments in one period, before they are listed. */
interface Plan {
  period: Period;
  timing: Timing;
  init?: Resource;
  isWholeFile?: boolean;
  /** Only its period's length says how many segments it has. */
  isCounted?: boolean;
  locate(index: number, number: bigint, time: bigint): Resource;
}

/** Without a reference, it is the BaseURL that is meant. */
type Locate = (reference?: string, range?: string) => Resource;

const LARGEST_ROUNDING = 0.2;
const FORMS = ["segmenttemplate", "segmentlist", "segmentbase"];

function rangeOf(text: string): ByteRange {
  const match = /^(\d{1,16}) *- *(\d{1,16})$/.exec(text);
  if (!match) throw badValue("byte range", text);
  return byteRange(Number(match[1]), Number(match[2]) + 1 - Number(match[1]), text);
}

function locator({ baseUrl }: Representation, base: string, resolve: Resolve): Locate {
  return (reference, range) => {
    const url = reference ? resolve(reference, baseUrl ?? base) : baseUrl;
    if (!url) throw badManifest("The manifest does not say where its segments are.");
    return range ? { url, range: rangeOf(range) } : { url };
  };
}

function initOf(levels: Element[], locate: Locate): Resource | undefined {
  const attributes = inheritedChildren(levels, "initialization")[0]?.attributes;
  return attributes && locate(attributes.get("sourceurl"), attributes.get("range"));
}

const hasTimes = (levels: Element[]): boolean =>
  levels.some((level) => level.attributes.get("duration") || childOf(level, "segmenttimeline"));

const countOf = ({ runs }: Timing): number => runs.reduce((sum, run) => sum + run.count, 0);

/** One segment that lasts as long as its period. */
function single(levels: Element[], period: Period, media: Resource, init?: Resource): Plan {
  const timing = timingOf(levels);
  const ticks = (period.duration ?? 0) * timing.timescale;
  const runs = [{ time: timing.offset, number: 0n, ticks, count: 1 }];
  const plan: Plan = { period, timing: { ...timing, runs }, locate: () => media };
  const hasOwnHeader = !media.range && (!init || init.url === media.url);
  return hasOwnHeader ? { ...plan, isWholeFile: true } : { ...plan, init };
}

function fromTemplate(of: Representation, levels: Element[], locate: Locate, clock?: Clock): Plan {
  const { period, traits } = of;
  const values: Values = {
    RepresentationID: of.levels[0]?.attributes.get("id"),
    Bandwidth: traits.bandwidth === undefined ? undefined : BigInt(Math.round(traits.bandwidth)),
  };
  const header = inherited(levels, "initialization");
  const init = header ? locate(fillTemplate(header, values)) : initOf(levels, locate);
  const media = inherited(levels, "media") ?? "";
  const at = (number: bigint, time: bigint): Resource =>
    locate(fillTemplate(media, { ...values, Number: number, Time: time }));
  if (!hasTimes(levels)) return single(levels, period, at(startNumberOf(levels), 0n), init);
  const timing = templateTiming(levels, period, clock);
  if (countOf(timing) > 1) {
    const { url } = at(0n, 0n);
    if (url === at(1n, 1n).url)
      throw badManifest("The manifest gives every segment the same link.");
    checkLimit(countOf(timing), MAX_SEGMENTS, "segments");
    checkExpandedLength(countOf(timing) * url.length);
  }
  const isCounted = timing.isNominal && !clock && !inherited(levels, "endnumber");
  return { period, timing, init, isCounted, locate: (_, number, time) => at(number, time) };
}

/** ffmpeg moves the start of its one period along with a sliding list, but not the media's clock. */
function unmoved(period: Period, levels: Element[]): Period {
  const { element, start, duration, isLast } = period;
  const hasMoved =
    isLast &&
    element.attributes.get("id") === "0" &&
    startNumberOf(levels) > 1n &&
    !inherited(levels, "presentationtimeoffset");
  return hasMoved ? { ...period, start: 0, duration: duration && start + duration } : period;
}

function fromList(period: Period, levels: Element[], locate: Locate, clock?: Clock): Plan {
  const entries = inheritedChildren(levels, "segmenturl");
  const init = initOf(levels, locate);
  const at = (index: number): Resource => {
    const attributes = entries[index]?.attributes;
    return locate(attributes?.get("media"), attributes?.get("mediarange"));
  };
  if (entries.length <= 1 && !hasTimes(levels)) return single(levels, period, at(0), init);
  return { period, timing: listTiming(levels, entries.length, period, clock), init, locate: at };
}

function planOf(of: Representation, locate: Locate, clock?: Clock): Plan {
  const formAt = (level: Element): string | undefined => FORMS.find((name) => childOf(level, name));
  const form = of.levels.map(formAt).find(Boolean) ?? "segmentbase";
  const levels = of.levels.flatMap((level) => childOf(level, form) ?? []);
  if (form === "segmenttemplate") return fromTemplate(of, levels, locate, clock);
  if (form === "segmentlist") return fromList(unmoved(of.period, levels), levels, locate, clock);
  return single(levels, of.period, locate(), initOf(levels, locate));
}

/**
 * Numbers restart with each period, and old periods leave a live MPD. Only time is the same in
 * every reading, so segments and periods are both numbered by their start in milliseconds.
 */
const numberOf = (seconds: number): number => Math.round(seconds * 1000);

function expand(plan: Plan, segments: Segment[]): void {
  const { period, timing, init, isWholeFile } = plan;
  let index = 0;
  for (const run of timing.runs) {
    for (let step = 0; step < run.count; step++) {
      const time = timeAt(run, step);
      const within = secondsAt(timing, time);
      const left = timing.isNominal && period.duration ? period.duration - within : 0;
      const earliest = (segments.at(-1)?.sequence ?? -1) + 1;
      const sequence = Math.max(numberOf(period.start + Math.max(0, within)), earliest);
      if (!Number.isSafeInteger(sequence)) throw badValue("segment time", String(time));
      segments.push({
        sequence,
        duration: Math.min(run.ticks / timing.timescale, left > 0 ? left : Infinity),
        start: period.start + within,
        mediaStart: Number(time) / timing.timescale,
        period: numberOf(period.start),
        ...plan.locate(index++, run.number + BigInt(step), time),
        ...(init && { init }),
        ...(isWholeFile && { isWholeFile }),
      });
    }
  }
}

function tailOf(plan: Plan | undefined, last: Segment | undefined): Segment | undefined {
  const run = plan?.timing.runs.at(-1);
  if (!plan?.isCounted || !plan.period.isLast || !run || !last) return undefined;
  const nominal = run.ticks / plan.timing.timescale;
  if (last.duration < nominal - LARGEST_ROUNDING) return undefined;
  const time = timeAt(run, run.count);
  return {
    ...last,
    ...plan.locate(run.count, run.number + BigInt(run.count), time),
    sequence: last.sequence + Math.ceil(nominal * 1000),
    start: (last.start ?? 0) + nominal,
    mediaStart: Number(time) / plan.timing.timescale,
    duration: 0,
  };
}

/** The segments of one representation from each period, in turn. */
export function segmentsOf(chain: Representation[], base: string, clock?: Clock): Timeline {
  const resolve = linkResolver();
  const plans = chain
    .filter(({ period }) => !clock || period.start <= clock.now)
    .map((each) => planOf(each, locator(each, base, resolve), clock));
  const count = plans.reduce((sum, { timing }) => sum + countOf(timing), 0);
  checkLimit(count, MAX_SEGMENTS, "segments");
  const segments: Segment[] = [];
  for (const plan of plans) expand(plan, segments);
  return { segments, tail: tailOf(plans.at(-1), segments.at(-1)) };
}
