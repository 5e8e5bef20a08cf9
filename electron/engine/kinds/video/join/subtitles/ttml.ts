import { Parser } from "htmlparser2";
import type { Cue } from "./cue";

interface Rates {
  frames: number;
  ticks: number;
}

type Attributes = Partial<Record<string, string>>;

const localName = (name: string): string => name.slice(name.indexOf(":") + 1);

/** TTML 1 §6.2. */
function ratesOf({ frameRate, frameRateMultiplier, tickRate }: Attributes): Rates {
  const [times = 1, over = 1] = frameRateMultiplier?.split(/\s+/).map(Number) ?? [];
  const frames = (Number(frameRate ?? 30) * times) / over;
  return { frames, ticks: Number(tickRate ?? (frameRate ? frames : 1)) };
}

/** TTML 1 §10.3.1. */
function secondsOf(time: string | undefined, rates: Rates): number | undefined {
  if (time === undefined) return undefined;
  const [, count, unit = ""] = /^([\d.]+)(h|ms|m|s|f|t)$/.exec(time.trim()) ?? [];
  const units: Partial<Record<string, number>> = {
    h: 3600,
    m: 60,
    s: 1,
    ms: 0.001,
    f: 1 / rates.frames,
    t: 1 / rates.ticks,
  };
  if (count) return Number(count) * (units[unit] ?? NaN);
  const [hours = NaN, minutes = NaN, seconds = NaN, frames = 0] = time.split(":").map(Number);
  return hours * 3600 + minutes * 60 + seconds + frames / rates.frames;
}

interface Scope {
  start: number;
  end: number;
  /** It or an element around it says when. */
  isTimed: boolean;
  /** The cue that text in it goes to. */
  cue?: Cue;
}

const escaped = (text: string): string =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** The words and their times, without styles or places. A cue that has no end lasts for ever. */
export function readTtml(text: string): Cue[] {
  const cues: Cue[] = [];
  const root: Scope = { start: 0, end: Infinity, isTimed: false };
  const scopes: Scope[] = [];
  let rates = ratesOf({});
  function open(name: string, attributes: Attributes): void {
    if (name === "tt") rates = ratesOf(attributes);
    const outer = scopes.at(-1) ?? root;
    const [begin, end, lasts] = [attributes.begin, attributes.end, attributes.dur].map((time) =>
      secondsOf(time, rates),
    );
    // Times count from the start of the element around (§10.2.4).
    const start = outer.start + (begin ?? 0);
    const until = Math.min(outer.end, outer.start + (end ?? Infinity), start + (lasts ?? Infinity));
    const saysWhen = (begin ?? end ?? lasts) !== undefined;
    let cue = name === "metadata" ? undefined : outer.cue;
    if (name === "p" || (cue && saysWhen && !outer.isTimed))
      cues.push((cue = { start, end: until, settings: "", text: "" }));
    if (name === "br" && cue) cue.text += "\n";
    scopes.push({ start, end: until, isTimed: outer.isTimed || saysWhen, cue });
  }
  new Parser(
    {
      onopentag(name, attributes) {
        const named = Object.entries(attributes).map(
          ([key, value]) => [localName(key), value] as const,
        );
        open(localName(name), Object.fromEntries(named));
      },
      ontext(words) {
        const cue = scopes.at(-1)?.cue;
        if (cue) cue.text += escaped(words.replace(/[ \t\r\n]+/g, " "));
      },
      onclosetag: () => void scopes.pop(),
    },
    { xmlMode: true },
  ).end(text);
  return cues.map((cue) => ({ ...cue, text: cue.text.replace(/\s*\n\s*/g, "\n").trim() }));
}
