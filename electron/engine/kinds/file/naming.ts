import { extensionOf } from "../../../../shared/categories";
import { nameFromUrl, safeFileName } from "../../../../shared/file-name";
import { isWeb } from "../../../../shared/schemes";
import { percentDecode } from "../../../../shared/text";
import type { Facts } from "../../protocols/protocol";
import { namesBinary, namesFile, namesPage, namesScript, namesText } from "./formats";
import type { Look } from "./pages/look";

/** What object stores call a file: hex digits or a UUID, or a long run of letters and digits. */
const HASH = /^(?:(?=[\d-]*[a-f])[\da-f-]{16,}|(?=.*\d)(?=.*[a-z])[\da-z]{24,})(?:\.\w{1,5})?$/i;
/** The last part of a link that says nothing of its file. */
const VERB = /^(?:download|get|dl|uc|files?|raw|view|latest|content|\d+)$/i;
const NAME_KEY = /^(?:file[-_]?name|fname|attname|download[-_]?name)$/i;
/** These may hold anything, so only a value that looks like a file's name counts. */
const LOOSE_KEY = /^(?:name|dl|key)$/i;
const FILE_KEY = /^(?:file|fn?|path|download|attachment)$/i;
/** How a script's source begins. */
const SOURCE = /^\s*(?:<[?%]|#)/;
/** Labels that servers put on files of any kind. */
const VAGUE_TYPE = /octet-stream|download|^binary\/|x-msdos-program|x-httpd-|x-perl|x-php/;
/** Common misspellings, and types for which the table has no extension or an odd one. */
const EXTENSIONS: Record<string, string> = {
  "application/x-gzip": "gz",
  "application/x-zip": "zip",
  "application/x-zip-compressed": "zip",
  "application/zstd": "zst",
  "audio/mpeg": "mp3",
  "image/jpeg": "jpg",
  "image/jpg": "jpg",
  "video/quicktime": "mov",
};

function nameInQuery(link: string): string | undefined {
  const names = [...link.matchAll(/[?&]([\w-]+)=([^&#]+)/g)].flatMap(([, key = "", raw = ""]) => {
    const value = percentDecode(raw.replaceAll("+", " "));
    const name = safeFileName(value.slice(value.lastIndexOf("/") + 1));
    if (NAME_KEY.test(key)) return [{ name, rank: 0 }];
    // S3 and Azure are told in the link which header to send.
    const told = /^(?:response-content-disposition|rscd)$/i.test(key)
      ? /filename\*?=(?:utf-8'')?"?([^";]+)/i.exec(value)?.[1]
      : undefined;
    if (told) return [{ name: safeFileName(percentDecode(told)), rank: 0 }];
    const isKnown = namesBinary(name) || namesText(name);
    const isName = namesFile(name) && (FILE_KEY.test(key) || (LOOSE_KEY.test(key) && isKnown));
    return isName ? [{ name, rank: 1 }] : [];
  });
  return names.sort((a, b) => a.rank - b.rank)[0]?.name;
}

/** The name that the server gives a file, or else the most telling one along `trail`, which starts at the link. */
export function nameFromReply({ name, url }: Facts, trail: readonly [string, ...string[]]): string {
  if (name) return safeFileName(name);
  const [link] = trail;
  const own = nameFromUrl(link);
  const reached = url.href === link ? own : nameFromUrl(url.href);
  const isTelling = (leaf: string): boolean => namesFile(leaf) && !HASH.test(leaf);
  if (isTelling(reached)) return reached;
  const told =
    trail.map(nameFromUrl).find(isTelling) ?? nameInQuery(url.search) ?? nameInQuery(link);
  if (told) return told;
  const isOwnBetter = namesFile(own) || (!VERB.test(own) && !namesScript(own) && !namesPage(own));
  if (!isOwnBetter || (!HASH.test(reached) && (namesFile(reached) || !namesFile(own))))
    return reached;
  return namesFile(reached) && !namesFile(own)
    ? safeFileName(`${own}.${extensionOf(reached)}`)
    : own;
}

const withEnding = (name: string, extension: string): string =>
  safeFileName(
    `${namesScript(name) || namesPage(name) ? name.replace(/\.\w+$/, "") : name}.${extension}`,
  );

export const asPageName = (name: string): string =>
  namesPage(name) ? name : withEnding(name, "html");

/** Gives a name without an extension, or with a script's, the one of its type. */
export async function withExtension(
  name: string,
  { type, url }: Facts,
  { content, text }: Look,
): Promise<string> {
  if (!isWeb(url)) return name;
  if (type === null && content === "html" && !namesFile(name)) return asPageName(name);
  if (namesFile(name) || !type || VAGUE_TYPE.test(type)) return name;
  if (/html/.test(type)) return content === "binary" ? name : asPageName(name);
  if (namesBinary(name)) return name;
  if (namesPage(name) && content !== "binary") return name;
  // `LICENSE` and a script's source are plain text too, and have their right names.
  if (
    type === "text/plain" &&
    !(namesScript(name) && url.search && content === "text" && !SOURCE.test(text))
  )
    return name;
  const extension = EXTENSIONS[type] ?? (await import("mime")).default.getExtension(type);
  return extension ? withEnding(name, extension) : name;
}
