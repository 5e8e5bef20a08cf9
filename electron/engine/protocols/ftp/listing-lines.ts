import { MINUTE } from "../../../../shared/units";
import type { Listed } from "../file-server/paths";
import { parseTime } from "./replies";

/** A line of a listing. A symbolic link has yet to be followed, and `other` is neither file nor folder. */
export interface Entry extends Omit<Listed, "isFolder"> {
  type: "file" | "folder" | "link" | "other";
}

const DAY = 24 * 60 * MINUTE;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const UNIX =
  /^([-a-zA-Z])[-a-zA-Z]{9}\S?(?: +\S+){1,6}? +(\d+) +(?:([^\s\d]\S{1,11}) +(\d\d?) +(?:(\d{4})|(\d\d?:\d\d))|(\d{4}-\d\d-\d\d) (\d\d:\d\d)) (.+)$/s;
const DOS =
  /^(\d\d)-(\d\d)-(\d{4}|\d\d) +(\d\d?):(\d\d) ?([AP]M)? +(?:<(\w+)>|(\d[\d,]*)) +(.+)$/is;
const UNIX_TYPES: Record<string, Entry["type"]> = { "-": "file", d: "folder", l: "link" };

function sizeOf(digits: string | undefined): number | null {
  const size = Number(digits?.replaceAll(",", "") || NaN);
  return Number.isSafeInteger(size) && size >= 0 ? size : null;
}

/** A line of MLSD: facts, a space and the name (RFC 3659, 7.2). */
export function parseFacts(line: string): Entry | undefined {
  const [, facts, name] = /^(.*?;|) (.+)$/s.exec(line) ?? [];
  if (facts === undefined || !name) return undefined;
  const fact = (key: string): string | undefined =>
    new RegExp(`(?:^|;)${key}=([^;]*)`, "i").exec(facts)?.[1];
  const given = fact("type")?.toLowerCase();
  const isLink = given === undefined || /^os\.unix=(slink|symlink)/.test(given);
  const type = isLink ? "link" : given === "dir" ? "folder" : given === "file" ? "file" : "other";
  return { type, name, size: sizeOf(fact("size")), modified: parseTime(fact("modify") ?? "") };
}

/** `ls` leaves the year out of the last six months. */
function recentTime(month: number, day: number, clock: string, now: number): number {
  const [hours, minutes] = clock.split(":").map(Number);
  const year = new Date(now + DAY).getUTCFullYear();
  const time = Date.UTC(year, month, day, hours, minutes);
  return time > now + DAY ? Date.UTC(year - 1, month, day, hours, minutes) : time;
}

/** `name -> target`. Either may hold an arrow of its own, but a link's size is its target's length. */
function linkName(text: string, size: number | null): string {
  const bySize = text.length - (size ?? 0) - " -> ".length;
  const at = bySize > 0 && text.startsWith(" -> ", bySize) ? bySize : text.indexOf(" -> ");
  return at < 0 ? text : text.slice(0, at);
}

function parseUnix(line: string, now: number): Entry | undefined {
  const [, mark = "", digits, monthName = "", day, year, clock, isoDate, isoClock, text] =
    UNIX.exec(line) ?? [];
  if (!text) return undefined;
  const type = UNIX_TYPES[mark] ?? "other";
  const size = sizeOf(digits);
  const month = MONTHS.indexOf(monthName.toLowerCase());
  let modified: number | null = null;
  if (isoDate) modified = Date.parse(`${isoDate}T${isoClock}Z`) || null;
  else if (month >= 0 && clock) modified = recentTime(month, Number(day), clock, now);
  else if (month >= 0) modified = Date.UTC(Number(year), month, Number(day));
  const name = type === "link" ? linkName(text, size) : text;
  return { type, name, size, modified, isDateRough: true };
}

function parseDos(line: string): Entry | undefined {
  const [, month, day, digits, hour, minute, half, tag, size, name] = DOS.exec(line) ?? [];
  if (!name) return undefined;
  const given = Number(digits);
  const year = given >= 100 ? given : given + (given < 70 ? 2000 : 1900);
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const modified = Date.UTC(year, Number(month) - 1, Number(day), hours, Number(minute));
  const type = !tag ? "file" : /^dir$/i.test(tag) ? "folder" : "link";
  return { type, name, size: sizeOf(size), modified, isDateRough: true };
}

/** A line of LIST, which has no standard: servers write it as `ls -l` or as `dir` does. */
export const parseListLine = (line: string, now = Date.now()): Entry | undefined =>
  parseUnix(line, now) ?? parseDos(line);
