import { algorithmNamed, strongestOf } from "../../../../shared/checksum";
import { linesOf } from "../../../../shared/links/decode";
import {
  ALGORITHMS,
  type Checksum,
  type HashAlgorithm,
  hexDigitsOf,
} from "../../../../shared/request";

const ALGORITHM = String.raw`md5|sha-?(?:1|224|256|384|512)|sha3-(?:224|256|384|512)|b2|blake2b`;
/** `a.iso.sha256`, `a.iso.md5sum`, `a.iso.sha1.txt`, `a.iso.DIGESTS`. */
const BESIDE = new RegExp(
  String.raw`^(.+)\.(?:(${ALGORITHM})(?:sums?)?|checksums?|digests?)(?:\.txt)?$`,
  "i",
);
/** `SHA256SUMS`, `md5sum.txt`, `SHASUMS256.txt`, `app_1.0_checksums.txt`, `Fedora-CHECKSUM`, `CHECKSUM.SHA256-FreeBSD`. */
const LIST = new RegExp(
  String.raw`(?:^|[._-])(?:(${ALGORITHM})[_-]?(?:check)?sums?|checksums?|shasums?\d*)(?:\.txt|\.asc)?$|^(${ALGORITHM})(?:\.txt)?$|^checksum\.(?:${ALGORITHM})-(?!.*\.(?:sig|gpg)$)`,
  "i",
);
const TAGGED_LINE = /^(\\?)([a-z][\w/-]*) ?\((.*)\) ?= ?([\da-f]+)\s*$/i;
const PLAIN_LINE = /^\s*(\\?)([\da-f]{32,128})(?:(?: [ *]|[ \t]+\*?)(.*))?$/i;

/** What the name of a file of checksums says of it. */
export interface SumFileName {
  algorithm: HashAlgorithm | undefined;
  /** The file that it may be for. */
  stem: string | undefined;
}

export function readSumFileName(name: string): SumFileName | undefined {
  const beside = BESIDE.exec(name);
  const list = LIST.exec(name);
  if (!beside && !list) return undefined;
  const label = beside?.[2] ?? list?.[1] ?? list?.[2] ?? "";
  return { algorithm: algorithmNamed(label.replace(/^b2$/i, "blake2b")), stem: beside?.[1] };
}

/** `sha256sum` begins a line with a backslash if it has escaped the name. Elsewhere that is Windows' slash. */
function pathOf(written: string, isEscaped: boolean): string {
  const path = isEscaped
    ? written.replace(/\\(.)/g, (_, letter: string) => ({ n: "\n", r: "\r" })[letter] ?? letter)
    : written.trimEnd().replaceAll("\\", "/");
  return path.replace(/^(?:\.\/)+|^-$/, "").normalize();
}

/** The checksums in GNU's or BSD's form, by path. One that names no file has the path `""`. */
export function readSumFile(text: string, named: HashAlgorithm | undefined): Map<string, Checksum> {
  const sums = new Map<string, Checksum>();
  for (const line of linesOf(text)) {
    const tagged = TAGGED_LINE.exec(line);
    const [, mark, hex, path = ""] = tagged
      ? ["", tagged[1], tagged[4], tagged[3]]
      : (PLAIN_LINE.exec(line) ?? []);
    const candidates = tagged ? [algorithmNamed(tagged[2] ?? "")] : named ? [named] : ALGORITHMS;
    const algorithm = candidates.find((known) => known && hexDigitsOf(known) === hex?.length);
    if (!algorithm || !hex) continue;
    const key = pathOf(path, mark !== "");
    const [known, sum] = [sums.get(key), { algorithm, hex: hex.toLowerCase() }];
    sums.set(key, (known && strongestOf([known, sum])) ?? sum);
  }
  return sums;
}
