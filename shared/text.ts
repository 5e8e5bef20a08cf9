/** Windows-1252 at 0x80 to 0x9F. Some versions of Node decode that range as Latin-1 controls. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

export const utf8Bytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** The bytes behind text that was read as Latin-1, as header values are. */
export const latin1Bytes = (text: string): Uint8Array =>
  Uint8Array.from(text, (character) => character.charCodeAt(0));

function decodeWindows1252(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252")
    .decode(bytes)
    .replace(/[\u0080-\u009f]/g, (control) => WINDOWS_1252.charAt(control.charCodeAt(0) - 0x80));
}

/** Undefined when the charset is unknown, or the bytes are not valid in it. */
function decodeStrictly(bytes: Uint8Array, charset: string): string | undefined {
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    return decoder.encoding === "windows-1252" ? undefined : decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** What programs wrote before UTF-8, by language (HTML, 13.2.3.2). All others used Windows-1252. */
const LEGACY_CHARSETS: [RegExp, string][] = [
  [/^zh-(Hant|TW|HK|MO)/, "big5"],
  [/^zh\b/, "gb18030"],
  [/^ja\b/, "shift_jis"],
  [/^ko\b/, "euc-kr"],
  [/^(ru|uk|be|bg|sr|mk|kk|ky|tg|tt|ba)\b/, "windows-1251"],
  [/^(cs|hr|sk|pl|hu|sl|ro|bs)\b/, "windows-1250"],
  [/^el\b/, "windows-1253"],
  [/^(tr|az)\b/, "windows-1254"],
  [/^he\b/, "windows-1255"],
  [/^(ar|fa|ur)\b/, "windows-1256"],
  [/^(et|lt|lv)\b/, "windows-1257"],
  [/^vi\b/, "windows-1258"],
  [/^th\b/, "windows-874"],
];

let locale: string | undefined;

/** The charset of the user's language, unless that is a Western one. */
export function localCharset(): string | undefined {
  const own = (locale ??= new Intl.NumberFormat().resolvedOptions().locale);
  return LEGACY_CHARSETS.find(([languages]) => languages.test(own))?.[1];
}

/**
 * Tries the declared charset, then UTF-8, the user's own where none is declared, and Windows-1252. A claim of Latin-1 is tried last:
 * it is often false, and real Latin-1 is almost never valid UTF-8.
 */
export function decodeBytes(bytes: Uint8Array, charset?: string): string {
  return (
    (charset ? decodeStrictly(bytes, charset) : undefined) ??
    decodeStrictly(bytes, "utf-8") ??
    (charset ? undefined : decodeStrictly(bytes, localCharset() ?? "latin1")) ??
    decodeWindows1252(bytes)
  );
}

/** Turns each `%XX` into the Latin-1 character of that byte. A stray `%` stays. */
export const unescapeBytes = (text: string): string =>
  text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** Like `decodeURIComponent` for ASCII text, but it never throws. */
export const percentDecode = (text: string, charset?: string): string =>
  text.includes("%") ? decodeBytes(latin1Bytes(unescapeBytes(text)), charset) : text;

/** The start of some input, short enough to quote in a message. */
export const excerpt = (text: string, length = 200): string =>
  text.length > length ? `${text.slice(0, length - 1)}…` : text;
