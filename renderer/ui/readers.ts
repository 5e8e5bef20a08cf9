import { SluiceError } from "../../shared/problems";
import { KiB, MiB, parseRate } from "../../shared/units";

/** Reads a speed limit as typed; nothing, or zero, is no limit. */
export function readRate(text: string): number {
  const typed = text.trim().replace(/,(?=\d{1,2}(?!\d))/, ".");
  if (typed === "") return 0;
  // Nobody who types 500 means 500 bytes a second.
  const rate = parseRate(/^[\d.]+$/.test(typed) ? `${typed}K` : typed);
  if (rate !== undefined) return rate;
  throw new SluiceError(
    "bad-input",
    "A speed limit looks like 500 KiB/s or 2 MiB/s, or 500K or 2M.",
  );
}

/** Writes a limit so that `readRate` gives the same one back. */
export function rateText(rate: number): string {
  if (rate === 0) return "";
  for (const [size, unit] of [
    [MiB, "MiB/s"],
    [KiB, "KiB/s"],
  ] as const) {
    const text = `${Number((rate / size).toFixed(2))} ${unit}`;
    if (rate >= size && parseRate(text) === rate) return text;
  }
  return `${rate} B/s`;
}

export function readWholeNumber(text: string, name: string, most: number): number {
  const value = /^\d+$/.test(text.trim()) ? Number(text) : 0;
  if (value >= 1 && value <= most) return value;
  throw new SluiceError("bad-input", `${name} must be a whole number from 1 to ${most}.`);
}
