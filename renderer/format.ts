import * as shared from "../shared/format";
import { countOf } from "../shared/count";

/** The main process knows the user's regional format; the page would know only the language. */
export const locale = new URLSearchParams(globalThis.location?.search).get("locale") ?? undefined;

const numbers = new Intl.NumberFormat(locale);
const percents = new Intl.NumberFormat(locale, { style: "percent" });
const times = new Intl.DateTimeFormat(locale, { timeStyle: "short" });
const clockTimes = new Intl.DateTimeFormat(locale, { timeStyle: "medium" });
const dates = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeStyle: "short" });
const days = new Intl.DateTimeFormat(locale, { dateStyle: "short" });
const weekTimes = new Intl.DateTimeFormat(locale, {
  weekday: "short",
  hour: "numeric",
  minute: "2-digit",
});

export const bytes = (count: number): string => shared.formatBytes(count, locale);
export const speed = (rate: number): string => shared.formatSpeed(rate, locale);
export const duration = (seconds: number): string => shared.formatDuration(seconds, locale);
export const bitRate = (bits: number): string =>
  bits < 999_500
    ? `${numbers.format(Math.round(bits / 1000))} kbit/s`
    : `${numbers.format(Math.round(bits / 100_000) / 10)} Mbit/s`;
export const number = (value: number): string => numbers.format(value);
export const count = (value: number, noun: string): string => countOf(value, noun, locale);
/** Rounded down, so that 100% means all. */
export const percent = (fraction: number): string =>
  percents.format(Math.floor(fraction * 100) / 100);

const isToday = (time: number): boolean =>
  new Date(time).toDateString() === new Date().toDateString();

/** The date is left out when it is today's. */
export const moment = (time: number): string => (isToday(time) ? times : dates).format(time);
/** For a time within the coming week. */
export const weekMoment = (time: number): string =>
  (isToday(time) ? times : weekTimes).format(time);
/** The time if it is today's, and otherwise only the date. */
export const briefMoment = (time: number): string => (isToday(time) ? times : days).format(time);
export const fullMoment = (time: number): string => dates.format(time);
export const exactMoment = (time: number): string =>
  (isToday(time) ? clockTimes : dates).format(time);

export const isMac = globalThis.navigator?.userAgent.includes("Macintosh") ?? false;

/** Writes `Mod+Shift+P` as this system's keyboards do. */
export const keys = (shortcut: string): string =>
  isMac
    ? shortcut.replace("Mod+", "⌘").replace("Shift+", "⇧").replace("Alt+", "⌥")
    : shortcut.replace("Mod", "Ctrl");

/** A link without its scheme and login. */
export const shortLink = (url: string): string => url.replace(/^[a-z]+:\/\/([^/]*@)?/i, "");

/** The host and port of a link. It is asked of every row, for which `URL` would be slow. */
export const hostOf = (url: string): string =>
  /^[a-z]+:\/\/(?:[^/?#]*@)?([^/?#]*)/i.exec(url)?.[1] ?? "";
