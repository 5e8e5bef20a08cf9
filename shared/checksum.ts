import { SluiceError } from "./problems";
import { type Checksum, HEX_DIGITS, type HashAlgorithm } from "./request";
import { excerpt } from "./text";

export const ALGORITHM_NAMES: Record<HashAlgorithm, string> = {
  md5: "MD5",
  sha1: "SHA-1",
  sha256: "SHA-256",
  sha512: "SHA-512",
};

/** Strongest first. */
export const ALGORITHMS: readonly HashAlgorithm[] = ["sha512", "sha256", "sha1", "md5"];

const MAX_LENGTH = 4096;
const CHOICES = "MD5, SHA-1, SHA-256 or SHA-512";

/** `SHA256 (file) = hex`, as BSD tools and OpenSSL print it. */
const TAGGED_LINE = /^\\?([a-z][\w/-]*) ?\(.*\) ?= ?(\S+)$/i;
/** `hex  file`, as `sha256sum` prints it, or the digits alone. */
const SUM_LINE = /^\\?(?:0x)?([0-9a-f]{16,})(?:\s.*)?$/i;
/** `sha-256=hex`, `sha256:hex` or `SHA 256 checksum: hex`. */
const LABELLED =
  /^([a-z][\w/-]*(?: \d{1,3})?)(?: (?:checksum|hash|sum))?(?: ?[=:] ?| )(\S+)(?: .*)?$/i;

/** Reads spellings such as `SHA-256`, `sha256sum` and `SHA2-256`. */
export function algorithmNamed(name: string): HashAlgorithm | undefined {
  const plain = name.toLowerCase().replace(/(?<=^sha)2-|[-_ ]|sum$/g, "");
  return ALGORITHMS.find((algorithm) => algorithm === plain);
}

const refusal = (message: string): SluiceError => new SluiceError("bad-input", message);

function labelled(label: string, digits: string): Checksum {
  const algorithm = algorithmNamed(label);
  if (!algorithm) throw refusal(`"${excerpt(label, 40)}" is not a known checksum: use ${CHOICES}.`);
  const hex = digits.toLowerCase();
  const needs = `${ALGORITHM_NAMES[algorithm]} needs ${HEX_DIGITS[algorithm]} hex digits`;
  if (!/^[0-9a-f]+$/.test(hex)) throw refusal(`${needs} (0-9 and a-f), and no other characters.`);
  if (hex.length !== HEX_DIGITS[algorithm]) throw refusal(`${needs}, not ${hex.length}.`);
  return { algorithm, hex };
}

function bare(hex: string): Checksum {
  const algorithm = ALGORITHMS.find((candidate) => HEX_DIGITS[candidate] === hex.length);
  if (algorithm) return { algorithm, hex: hex.toLowerCase() };
  throw refusal(`A checksum has 32, 40, 64 or 128 hex digits (${CHOICES}), not ${hex.length}.`);
}

/** Reads a checksum in any of the forms in which sites and tools print one. */
export function parseChecksum(text: string): Checksum {
  if (text.length > MAX_LENGTH) throw refusal("That is too long to be one checksum.");
  if ((text.match(/^\\?[0-9a-f]{32,}\s|= ?[0-9a-f]{32,}\s*$/gim) ?? []).length > 1) {
    throw refusal("That lists several checksums: give only the line for this file.");
  }
  const line = text
    .replace(/\s+/g, " ")
    .trim()
    .replace(/^["'](.*)["']$/, "$1");
  const hex = SUM_LINE.exec(line)?.[1];
  if (hex) return bare(hex);
  const [, label, digits] = TAGGED_LINE.exec(line) ?? LABELLED.exec(line) ?? [];
  if (label && digits) return labelled(label, digits);
  throw refusal(
    "A checksum looks like sha256=HEX, a line from sha256sum, or the hex digits alone.",
  );
}
