import { badManifest, quoted } from "../errors";
import { checkLinkLength } from "../links";

export type Values = Partial<Record<string, string | bigint>>;

const MAX_WIDTH = 64;
const RADIXES: Partial<Record<string, number>> = { x: 16, X: 16, o: 8 };
const IDENTIFIER = /\$(?:([A-Za-z]+)(?:%(\d*)([diuxXo]))?)?\$/g;

/** Fills in `$Number%05d$` and its like (ISO 23009-1, 5.3.9.4.4). */
export function fillTemplate(template: string, values: Values): string {
  let length = template.length;
  checkLinkLength(length);
  return template.replace(IDENTIFIER, (whole, name?: string, width?: string, format?: string) => {
    if (!name) return "$";
    const value = Object.hasOwn(values, name) ? values[name] : undefined;
    if (value === undefined || Number(width) > MAX_WIDTH) {
      throw badManifest(`The manifest's links hold ${quoted(whole)}, which cannot be filled in.`);
    }
    const text = typeof value === "string" ? value : value.toString(RADIXES[format ?? "d"]);
    const padded = (format === "X" ? text.toUpperCase() : text).padStart(Number(width ?? 0), "0");
    checkLinkLength((length += padded.length));
    return padded;
  });
}
