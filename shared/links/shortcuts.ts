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

function* plistStrings(bytes: Uint8Array): Generator<string> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const integer = (at: number, size: number): number => {
    let value = 0;
    for (let index = 0; index < Math.min(size, 8); index++)
      value = value * 256 + view.getUint8(at + index);
    return value;
  };
  const trailer = bytes.length - 32;
  const offsetSize = view.getUint8(trailer + 6);
  const table = integer(trailer + 24, 8);
  // Real objects never overlap, so together they cannot be longer than the file.
  let budget = bytes.length;
  for (let index = 0, count = integer(trailer + 8, 8); index < count; index++) {
    let at = integer(table + index * offsetSize, offsetSize);
    const marker = view.getUint8(at++);
    const encoding = { 5: "utf-8", 6: "utf-16be" }[marker >> 4];
    let length = marker & 0xf;
    if (encoding && length === 0xf) {
      const size = 2 ** (view.getUint8(at++) & 0xf);
      length = integer(at, size);
      at += size;
    }
    if (encoding === "utf-16be") length *= 2;
    budget -= encoding ? length + 1 : 1;
    if (budget < 0) throw new RangeError("Objects overlap.");
    if (encoding && length > 7)
      yield new TextDecoder(encoding).decode(bytes.subarray(at, at + length));
  }
}

/** A `.webloc` as Safari writes it, or Safari's bookmarks. */
export function readBinaryPlist(bytes: Uint8Array, into: Collector): void {
  try {
    for (const text of plistStrings(bytes)) if (startsLink(text)) into.add([text]);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SluiceError("bad-input", "That .webloc file is damaged.");
  }
}

/** Chrome's bookmarks, Firefox's backups or any other JSON. False when `text` is not JSON. */
export function readJson(text: string, into: Collector): boolean {
  const pending: unknown[] = [];
  try {
    pending.push(JSON.parse(text));
  } catch {
    return false;
  }
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value === "string") {
      into.add(startsLink(value) && !/\s/.test(value) ? [value] : [...linksIn(value)]);
    } else if (typeof value === "object" && value !== null) {
      for (const [key, child] of Object.entries(value).toReversed())
        if (!/icon/i.test(key)) pending.push(child);
    }
  }
  return true;
}
