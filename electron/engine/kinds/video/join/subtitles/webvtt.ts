import type { Cue, Cues } from "./cue";

const TIME = String.raw`(?:\d+:)?\d\d?:\d\d[.,]\d+`;
const TIMINGS = new RegExp(String.raw`^\s*(${TIME})\s*-->\s*(${TIME})(.*)$`);
const INNER_TIME = new RegExp(`<(${TIME})>`, "g");

const secondsOf = (time: string): number =>
  time
    .replace(",", ".")
    .split(":")
    .reduce((sum, part) => sum * 60 + Number(part), 0);

function timeOf(seconds: number): string {
  const milliseconds = Math.round(Math.max(0, seconds) * 1000);
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, "0");
  return hours + new Date(milliseconds).toISOString().slice(13, 23);
}

/** RFC 8216 §3.5. */
function timestampMapIn(text: string): number | undefined {
  const map = /^X-TIMESTAMP-MAP=(.*)$/m.exec(text)?.[1];
  if (map === undefined) return undefined;
  const ticks = Number(/MPEGTS:\s*(\d+)/.exec(map)?.[1] ?? 0);
  return ticks / 90_000 - secondsOf(/LOCAL:\s*([\d:.]+)/.exec(map)?.[1] ?? "0");
}

/** Identifiers are left out: each segment may count from 1, and a file's must differ (WebVTT §4.1). */
export function readWebVtt(text: string): Cues {
  const cues: Cue[] = [];
  const definitions: string[] = [];
  for (const block of text.replace(/\r\n?/g, "\n").split(/\n{2,}/)) {
    if (/^(STYLE|REGION)\s*\n/.test(block)) definitions.push(block.trim());
    let cue: Cue | undefined;
    for (const line of block.split("\n")) {
      const [, start, end, settings = ""] = TIMINGS.exec(line) ?? [];
      if (start && end) {
        cue = { start: secondsOf(start), end: secondsOf(end), settings: settings.trim(), text: "" };
        cues.push(cue);
      } else if (cue && line) cue.text += cue.text ? `\n${line}` : line;
    }
  }
  return { cues, definitions, toMedia: timestampMapIn(text) };
}

export const shifted = (cue: Cue, by: number): Cue => ({
  ...cue,
  start: cue.start + by,
  end: cue.end + by,
  text: cue.text.replace(INNER_TIME, (_, time: string) => `<${timeOf(secondsOf(time) + by)}>`),
});

export function writeWebVtt(cues: Cue[], definitions: Iterable<string>): string {
  const blocks = cues.map(
    ({ start, end, settings, text }) =>
      `${`${timeOf(start)} --> ${timeOf(end)} ${settings}`.trim()}\n${text}`,
  );
  return `${["WEBVTT", ...definitions, ...blocks].join("\n\n")}\n`;
}
