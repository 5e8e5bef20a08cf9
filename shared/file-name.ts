import { percentDecode, utf8Bytes } from "./text";

/** File systems allow 255; the rest is room for the engine's suffixes. */
export const MAX_NAME_BYTES = 225;
const FALLBACK_NAME = "download";

/** Controls and direction marks. The two joiners stay, since Persian and emoji need them. */
const INVISIBLE = /(?!\u200c|\u200d)[\p{Cc}\p{Cf}]/gu;
const FORBIDDEN = /[<>:"/\\|?*\p{Cs}\p{Noncharacter_Code_Point}]/gu;
const WINDOWS_DEVICE =
  /^(?:con|prn|aux|nul|conin\$|conout\$|clock\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;
const EXTENSION = /(?<=.)(?:\.tar)?\.[\p{L}\p{N}_-]{1,16}$/iu;
/** Absolute or dotted, unlike the slash in "AC/DC.mp3". */
const PATH = /^(?:[a-z]:|~)?[/\\]|(?:^|[/\\])\.\.?[/\\]/i;

function splitExtension(name: string): [stem: string, extension: string] {
  const at = EXTENSION.exec(name)?.index ?? name.length;
  return [name.slice(0, at), name.slice(at)];
}

/** A leading dot hides a file, and Windows drops trailing dots and spaces. */
const trimEnds = (name: string): string => name.replace(/^[ .\u200c\u200d]+|[ .]+$/gu, "");

/** Cuts the stem between characters until stem and ending fit. */
function fit(stem: string, ending: string): string {
  const room = new Uint8Array(MAX_NAME_BYTES - utf8Bytes(ending).length);
  const { read } = new TextEncoder().encodeInto(stem, room);
  return trimEnds(stem.slice(0, read) + ending);
}

const shorten = (name: string): string =>
  name.length * 3 <= MAX_NAME_BYTES ? name : fit(...splitExtension(name));

/** One file name that Windows, macOS and Linux all accept, and that shows as what it is. */
export function safeFileName(raw: string): string {
  const leaf = PATH.test(raw) ? (raw.split(/[/\\]/).findLast(Boolean) ?? "") : raw;
  const bounded = leaf.length > 1024 ? leaf.slice(0, 900) + leaf.slice(-100) : leaf;
  const cleaned = bounded
    .replace(/[\t\n\r\p{Z}]/gu, (space) => (space === "\u3000" ? space : " "))
    .replace(INVISIBLE, "")
    .replace(FORBIDDEN, "_")
    .normalize("NFC");
  const name = shorten(trimEnds(cleaned));
  if (name.trim() === "") return FALLBACK_NAME;
  return WINDOWS_DEVICE.test(name) ? shorten(`_${name}`) : name;
}

/** The last part of a link's path, as a safe name. */
export function nameFromUrl(url: string): string {
  const path = URL.parse(url)?.pathname ?? "";
  const leaf = path.split("/").findLast(Boolean) ?? "";
  return safeFileName(percentDecode(leaf.replace(/;jsessionid=.*|;type=[aid]$/i, "")));
}

/** `a.tar.gz` and 1 give `a (1).tar.gz`; 0 gives the name itself. A safe name stays safe. */
export function numberedName(name: string, n: number): string {
  if (n === 0) return name;
  const [stem, extension] = splitExtension(name);
  return fit(stem, ` (${n})${extension}`);
}

/** As `safeFileName`, for one that lies inside a downloaded folder: it may be hidden, and keeps the form of its accents. */
export function safeNameInTree(raw: string): string {
  const [, dot = "", rest = raw] = /^(\.)([^. ].*)$/s.exec(raw) ?? [];
  const safe = safeFileName(rest);
  const isKept = safe === rest.normalize() && utf8Bytes(raw).length <= MAX_NAME_BYTES;
  return isKept ? raw : dot + safe;
}
