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

/**
 * Tries the declared charset, then UTF-8, then Windows-1252. A claim of Latin-1 is tried last:
 * it is often false, and real Latin-1 is almost never valid UTF-8.
 */
export function decodeBytes(bytes: Uint8Array, charset?: string): string {
  return (
    (charset ? decodeStrictly(bytes, charset) : undefined) ??
    decodeStrictly(bytes, "utf-8") ??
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
