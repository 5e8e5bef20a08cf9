import { KiB } from "./units";

const SIZE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
const TIME_UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;

const formats = new Map<string, Intl.NumberFormat>();

/** The first `Intl` object costs milliseconds and each later one microseconds, so they are kept. */
function formatNumber(value: number, digits: number, locale?: string, unit?: string): string {
  const key = `${locale} ${digits} ${unit}`;
  let format = formats.get(key);
  if (!format) {
    format = new Intl.NumberFormat(locale, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      ...(unit && { style: "unit", unit }),
    });
    formats.set(key, format);
  }
  return format.format(value);
}

const countable = (value: number): number => (Number.isFinite(value) && value > 0 ? value : 0);

/** `512 B`, `1.5 KiB`, `610 MiB`: powers of 1024, and never more than three digits. */
export function formatBytes(bytes: number, locale?: string): string {
  let value = countable(bytes);
  let power = 0;
  for (; value >= 999.5 && power < SIZE_UNITS.length - 1; power++) value /= KiB;
  const digits = power > 0 && value < 99.95 ? 1 : 0;
  return `${formatNumber(value, digits, locale)} ${SIZE_UNITS[power]}`;
}

export const formatSpeed = (bytesPerSecond: number, locale?: string): string =>
  `${formatBytes(bytesPerSecond, locale)}/s`;

/** `52 sec`, `3 min 20 sec`, `2 hr`: the largest unit and the one after it. */
export function formatDuration(seconds: number, locale?: string): string {
  const total = Math.ceil(countable(seconds));
  const largest = TIME_UNITS.findIndex(([, length]) => total >= length);
  if (largest < 0) return formatNumber(0, 0, locale, "second");
  let rest = total;
  const parts: string[] = [];
  for (const [unit, length] of TIME_UNITS.slice(largest, largest + 2)) {
    if (rest >= length) parts.push(formatNumber(Math.floor(rest / length), 0, locale, unit));
    rest %= length;
  }
  return parts.join(" ");
}

/** A place in a video, as players show it: `4:05` or `1:04:05`. */
export function formatClock(seconds: number): string {
  const whole = Math.round(seconds);
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  return parts
    .slice(parts[0] ? 0 : 1)
    .map((part, index) => String(part).padStart(index ? 2 : 1, "0"))
    .join(":");
}
