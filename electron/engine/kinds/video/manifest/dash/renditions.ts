// A rendition runs through the whole presentation, while a representation lasts for one period.
import { drmError } from "../drm";
import { badManifest } from "../errors";
import { MAX_RENDITIONS, checkLimit } from "../limits";
import type { Manifest, Rendition, Timeline } from "../model";
import { refreshMs } from "../values";
import { clockOf, endOf, periodsOf, type Clock } from "./periods";
import { representationsOf, type Representation } from "./representations";
import { segmentsOf } from "./segments";
import { childOf, readTree } from "./xml";

const DEFAULT_REFRESH_SECONDS = 2;

const firstPart = (text = ""): string => /^[^.-]*/.exec(text)?.[0].toLowerCase() ?? "";

/** The ways in which two representations differ, the gravest first. */
const DIFFERENCES: ((wanted: Representation, other: Representation) => number | boolean)[] = [
  (a, b) => a.traits.id !== b.traits.id,
  (a, b) => !a.traits.drm && Boolean(b.traits.drm),
  (a, b) => firstPart(a.traits.language) !== firstPart(b.traits.language),
  (a, b) => a.traits.language !== b.traits.language,
  (a, b) => a.role !== b.role,
  (a, b) => firstPart(a.traits.codecs) !== firstPart(b.traits.codecs),
  (a, b) => Math.abs((a.traits.height ?? 0) - (b.traits.height ?? 0)),
  (a, b) => Math.abs((a.traits.bandwidth ?? 0) - (b.traits.bandwidth ?? 0)),
];

/** Sound in another language is better than silence, but such subtitles are not. */
const canStandIn = ({ traits: wanted }: Representation, { traits }: Representation): boolean =>
  traits.kind === wanted.kind &&
  (traits.kind !== "subtitles" || firstPart(traits.language) === firstPart(wanted.language));

/** It depends on no other period, so it stays the same while a live MPD gains and loses them. */
function closest(wanted: Representation, period: Representation[]): Representation[] {
  let candidates = period.filter((other) => canStandIn(wanted, other));
  for (const differ of DIFFERENCES) {
    if (candidates.length <= 1) break;
    const distances = candidates.map((other) => Number(differ(wanted, other)));
    const least = Math.min(...distances);
    candidates = candidates.filter((_, index) => distances[index] === least);
  }
  return candidates.slice(0, 1);
}

/**
 * The longest period sets the choices, since the rest may be advertisements, and others add only
 * their languages. A live MPD offers all, so that an id lasts as long as a period that has it.
 */
function offered(periods: Representation[][], isLive: boolean): Representation[] {
  const lengthOf = (period: Representation[]): number =>
    period[0]?.period.duration ?? Number.MAX_VALUE;
  const keyOf = ({ traits }: Representation): string =>
    isLive ? traits.id : `${traits.kind}/${traits.kind === "video" ? "" : traits.language}`;
  const found: Representation[] = [];
  const seen = new Set<string>();
  for (const period of periods.toSorted((a, b) => lengthOf(b) - lengthOf(a))) {
    const kinds = new Set(found.map(({ traits }) => traits.kind));
    // Sound in no stated language is no further choice.
    const isFiller = ({ traits }: Representation): boolean =>
      !isLive && !traits.language && kinds.has(traits.kind);
    const added = period.filter((each) => !seen.has(keyOf(each)) && !isFiller(each));
    checkLimit(found.push(...added), MAX_RENDITIONS, "renditions");
    for (const each of added) seen.add(keyOf(each));
  }
  return found;
}

const drmIn = (chain: Representation[]): string | undefined =>
  chain.find(({ traits }) => traits.drm)?.traits.drm;

/** A period in which all of a kind is locked leaves no rendition of that kind whole. */
function lockOn(kind: Rendition["kind"], periods: Representation[][]): string | undefined {
  const ofKind = periods.map((period) => period.filter(({ traits }) => traits.kind === kind));
  return drmIn(ofKind.filter((period) => period.every(({ traits }) => traits.drm)).flat());
}

function timelineOf(chain: Representation[], base: string, clock?: Clock): Timeline {
  const drm = drmIn(chain);
  if (drm) throw drmError(drm);
  const { segments, tail } = segmentsOf(chain, base, clock);
  if (!clock || clock.hasEnded) {
    if (segments.length === 0) throw badManifest("The manifest has no segments.");
    return { segments, tail };
  }
  // The clock alone brings new segments, however rarely the MPD itself changes.
  const pace = segments.at(-1)?.duration || DEFAULT_REFRESH_SECONDS;
  const seconds = Math.min(pace, clock.updatePeriod || Infinity);
  return { segments, live: { refreshMs: refreshMs(seconds), keepsAll: clock.depth === Infinity } };
}

export function readMpd(text: string, base: string, now: number): Manifest {
  const mpd = readTree(text);
  const periods = periodsOf(mpd);
  const clock = clockOf(mpd, periods, now);
  const byPeriod = representationsOf(mpd, periods, base);
  const locked = { video: lockOn("video", byPeriod), audio: lockOn("audio", byPeriod) };
  const renditions = offered(byPeriod, clock !== undefined).map((wanted): Rendition => {
    const { kind, drm } = wanted.traits;
    const chain = (): Representation[] => byPeriod.flatMap((period) => closest(wanted, period));
    return {
      ...wanted.traits,
      drm: drm ?? (kind === "subtitles" ? undefined : locked[kind]),
      source: () => timelineOf(chain(), base, clock),
    };
  });
  if (renditions.length === 0) throw badManifest("The manifest lists no video or audio.");
  const information = childOf(mpd, "programinformation");
  const end = clock?.hasEnded === false ? undefined : endOf(periods);
  return {
    format: "DASH",
    title: (information && childOf(information, "title")?.text) || undefined,
    duration: end && end - (periods[0]?.start ?? 0),
    renditions,
  };
}
