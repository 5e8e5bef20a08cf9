import { decodeBytes, latin1Bytes, unescapeBytes } from "./text";

const MAX_HEADER_LENGTH = 8192;

/**
 * A name, then a quoted or a bare value. A quote closes the value only where another parameter
 * or the end follows, since servers forget to escape the quotes inside a name.
 */
const PARAMETER =
  /(?<![\w*-])([\w*-]+)\s*=\s*(?:"((?:\\.|[^\\])*?)"(?=\s*(?:[;,]|$)|\s+[\w*-]+=)|((?:(?!,\s*(?:attachment|inline)\s*;)[^;])*))/gis;
const ENCODED_WORD = /=\?([\w-]+)(?:\*[\w-]*)?\?([bq])\?([^?]*)\?=/gi;

/** The first value of each parameter, by its name in lower case. */
function readParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = "", quoted, bare = ""] of header.matchAll(PARAMETER)) {
    // Other backslashes are those of a Windows path, not escapes.
    const value = quoted?.replace(/\\(["\\])/g, "$1") ?? bare.replace(/^"|"?[ \t]*$/g, "");
    if (!parameters.has(name.toLowerCase())) parameters.set(name.toLowerCase(), value);
  }
  return parameters;
}

const decode = (latin1: string, charset?: string): string =>
  decodeBytes(latin1Bytes(latin1), charset);

/** Splits RFC 8187's `charset'language'text`; some servers send the text alone. */
function splitCharset(value: string): { charset?: string; text: string } {
  const match = /^([\w-]*)'[\w -]*'/.exec(value);
  return { charset: match?.[1], text: value.slice(match?.[0].length ?? 0) };
}

function extendedName(value: string): string {
  const { charset, text } = splitCharset(value);
  return decode(unescapeBytes(text), charset);
}

/** RFC 2231's `filename*0`, `filename*1*` and so on. A character may span two of them. */
function continuedName(parameters: Map<string, string>): string {
  const first = splitCharset(parameters.get("filename*0*") ?? "");
  let joined = "";
  for (let index = 0; ; index++) {
    const escaped = parameters.get(`filename*${index}*`);
    const plain = parameters.get(`filename*${index}`);
    if (escaped !== undefined) joined += unescapeBytes(index === 0 ? first.text : escaped);
    else if (plain !== undefined) joined += plain;
    else return decode(joined, first.charset);
  }
}

/** Skips what is no part of Base64, and a last digit that makes no byte. */
function fromBase64(text: string): string {
  const digits = text
    .replaceAll("-", "+")
    .replaceAll("_", "/")
    .replace(/=.*|[^a-z\d+/]/gis, "");
  return atob(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
}

/** RFC 2047's `=?charset?B?…?=`, which belongs in mail but is sent all the same. */
function decodeWords(value: string): string {
  let charset: string | undefined;
  const joined = value
    .replace(/\?=\s+=\?/g, "?==?")
    .replace(ENCODED_WORD, (_, declared: string, encoding: string, text: string) => {
      charset ??= declared;
      if (encoding.toLowerCase() === "b") return fromBase64(text);
      return unescapeBytes(text.replaceAll("_", " ").replace(/=(?=[0-9a-f]{2})/gi, "%"));
    });
  return decode(joined, charset);
}

function plainName(value: string): string {
  if (value.search(ENCODED_WORD) >= 0) return decodeWords(value);
  if (/^utf-8''/i.test(value)) return extendedName(value);
  const name = decode(value.replace(/^'(.+)'$/, "$1"));
  try {
    return decodeURIComponent(name);
  } catch {
    // Escapes of Latin-1 bytes, unless a percent sign is meant as itself, as in "10%deals.pdf".
    return /%(?![0-9A-F]{2})/.test(value) ? name : decode(unescapeBytes(value));
  }
}

/** The name that a `Content-Disposition` header suggests. It is not yet safe to use as a path. */
export function dispositionFileName(header: string): string | undefined {
  const parameters = readParameters(header.slice(0, MAX_HEADER_LENGTH));
  return [
    extendedName(parameters.get("filename*") ?? ""),
    continuedName(parameters),
    plainName(parameters.get("filename") ?? ""),
  ]
    .map((name) => name.trim())
    .find(Boolean);
}
