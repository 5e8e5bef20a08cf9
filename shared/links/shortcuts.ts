import { parseBinary } from "plist";
import { SluiceError } from "../problems";
import type { Collector } from "./collector";
import { headOf, linesOf } from "./decode";
import { linksIn, startsLink } from "./scan";

export const isShortcut = (head: string): boolean =>
  /^[ \t]*\[(?:InternetShortcut|Desktop Entry)\]/im.test(head);

/** A Windows `.url` or Linux `.desktop` file. Its icon, base and command lines are not its link. */
export function readShortcut(text: string, into: Collector): void {
  let section = "";
  for (const raw of linesOf(text)) {
    const line = raw.trim();
    if (line.startsWith("[")) section = line;
    const key = /^URL(?:\[\$e\])?\s*[=:]\s*/i.exec(line)?.[0];
    if (key && /^\[(?:InternetShortcut|Desktop Entry)\]/i.test(section)) {
      const value = line.slice(key.length).replace(/^(["'])(.*)\1$/, "$2");
      return into.add([value.replaceAll("\\s", " ").split(/\s[#;]\s/, 1)[0] ?? ""]);
    }
  }
  into.skip(section, "The shortcut holds no link.");
}

export const isBinaryPlist = (bytes: Uint8Array): boolean => headOf(bytes, 7) === "bplist0";

/** The strings in a tree of values, in order, less those under a key for an icon. */
function* stringsIn(root: unknown): Generator<string> {
  // In a property list many parents may share one value, which would be read once for each path.
  const seen = new Set<object>();
  for (const pending = [root]; pending.length > 0;) {
    const value = pending.pop();
    if (typeof value === "string") yield value;
    if (typeof value !== "object" || !value || ArrayBuffer.isView(value) || seen.has(value))
      continue;
    seen.add(value);
    for (const [key, child] of Object.entries(value).toReversed())
      if (!/icon/i.test(key)) pending.push(child);
  }
}

/** A `.webloc` as Safari writes it, or Safari's bookmarks. */
export function readBinaryPlist(bytes: Uint8Array, into: Collector): void {
  let root: unknown;
  try {
    root = parseBinary(bytes);
  } catch {
    throw new SluiceError("bad-input", "That .webloc file is damaged.");
  }
  for (const text of new Set(stringsIn(root))) if (startsLink(text)) into.add([text]);
}

/** Chrome's bookmarks, Firefox's backups or any other JSON. False when `text` is not JSON. */
export function readJson(text: string, into: Collector): boolean {
  let root: unknown;
  try {
    root = JSON.parse(text);
  } catch {
    return false;
  }
  for (const value of stringsIn(root))
    into.add(startsLink(value) && !/\s/.test(value) ? [value] : [...linksIn(value)]);
  return true;
}
