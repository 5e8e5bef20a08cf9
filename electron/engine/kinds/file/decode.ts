import { Duplex, Readable, pipeline } from "node:stream";
import { extensionOf } from "../../../../shared/categories";
import { SluiceError, messageOf } from "../../../../shared/problems";
import { KiB } from "../../../../shared/units";
import { errorCode, ignore } from "../../system-error";
import { hasSignature, isText, namesBinary, namesText } from "./formats";

/** This much of a file's start shows how it is packed. */
export const START_BYTES = 16 * KiB;

const SIGNATURES = Object.entries({
  gzip: "\x1f\x8b",
  zstd: "\x28\xb5\x2f\xfd",
  compress: "\x1f\x9d",
});

/** Files whose packing is their own. Servers label a `.tar.gz` as gzip-encoded all the same. */
const PACKED_FORMATS: Record<string, { named: RegExp; typed: RegExp }> = {
  gzip: { named: /^(gz|tgz|gzip|svgz|apk)$/, typed: /gzip|gunzip|tgz|gtar|compressed-tar/ },
  zstd: { named: /^t?zst$/, typed: /zstd/ },
  br: { named: /^br$/, typed: /brotli/ },
  compress: { named: /^z$/, typed: /x-compress$/ },
  zlib: { named: /^(zz|zlib|dmg)$/, typed: /zlib|apple-diskimage/ },
};

const signatureOf = (bytes: Buffer): string | undefined =>
  SIGNATURES.find(([, magic]) => bytes.toString("latin1", 0, magic.length) === magic)?.[0];

/** RFC 1950, 2.2. */
const hasZlibHeader = (bytes: Buffer): boolean =>
  bytes.length >= 2 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;

/** A file may merely begin with zlib data, and zlib would drop the rest of it without a word. */
async function* inflateAll(blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const inflate = process.getBuiltinModule("node:zlib").createInflate();
  let fed = 0;
  const counted = Readable.from(blocks).map((block: Buffer) => {
    fed += block.length;
    return block;
  });
  yield* pipeline(counted, inflate, ignore);
  if (inflate.bytesWritten < fed)
    throw Object.assign(new Error("more follows its end"), { code: "Z_DATA_ERROR" });
}

function decoderFor(coding: string): Duplex {
  const zlib = process.getBuiltinModule("node:zlib");
  if (coding === "gzip") return zlib.createGunzip();
  if (coding === "br") return zlib.createBrotliDecompress();
  if (coding === "deflate") return zlib.createInflate();
  if (coding === "zlib") return Duplex.from(inflateAll);
  if (coding === "raw deflate") return zlib.createInflateRaw();
  if (coding === "zstd" && "createZstdDecompress" in zlib) return zlib.createZstdDecompress();
  throw new SluiceError(
    "bad-encoding",
    `The server packed the file with ${coding}, which cannot be unpacked here.`,
  );
}

/** Undoes layers of packing, outermost first. */
export async function* decode(
  layers: readonly string[],
  blocks: AsyncIterable<Buffer> | Buffer[],
): AsyncGenerator<Buffer> {
  let stream: Readable = Readable.from(blocks, { highWaterMark: 1 });
  for (const coding of layers) stream = pipeline(stream, decoderFor(coding), ignore);
  try {
    for await (const block of stream) if (block instanceof Buffer) yield block;
  } catch (error) {
    if (!/^Z_|^ERR_+(BROTLI|ERROR)|ZSTD/i.test(errorCode(error))) throw error;
    throw new SluiceError(
      "bad-encoding",
      `The server's ${layers.join(" and ")} data is damaged: ${messageOf(error)}.`,
    );
  }
}

/** What the start of a stream unpacks to. It is fed in slivers, since an error drops its chunk's output. */
async function tryDecoding(
  coding: string,
  start: Buffer,
): Promise<{ output: Buffer; isBroken: boolean }> {
  const slivers = Array.from({ length: Math.ceil(start.length / 128) }, (_, at) =>
    start.subarray(128 * at, 128 * (at + 1)),
  );
  let output = Buffer.of();
  try {
    for await (const block of decode([coding], slivers))
      if ((output = Buffer.concat([output, block])).length >= START_BYTES) break;
  } catch (error) {
    return { output, isBroken: !/unexpected end/.test(messageOf(error)) };
  }
  return { output, isBroken: false };
}

function isOwnPacking(
  coding: string,
  { name, type }: { name: string; type: string | null },
): boolean {
  const format = PACKED_FORMATS[coding];
  if (format?.named.test(extensionOf(name))) return true;
  return !namesText(name) && !namesBinary(name) && (format?.typed.test(type ?? "") ?? false);
}

/** What bytes without a signature may be packed with, if they are labelled so. */
function codingBehind(label: string, start: Buffer): string | undefined {
  // Some servers call zlib data "gzip", and some leave its wrapper off "deflate" (RFC 9110, 8.4.1.2).
  if (label === "gzip" && hasZlibHeader(start)) return "zlib";
  if (start.length < 2 || SIGNATURES.some(([name]) => name === label)) return undefined;
  return label === "deflate" && !hasZlibHeader(start) ? "raw deflate" : label;
}

/**
 * The packing that a file's first bytes really have, of at most as many layers as `encoding` names,
 * and those bytes without it. Packing that is the `file`'s own stays.
 */
export async function layersOf(
  encoding: string,
  start: Buffer,
  file?: { name: string; type: string | null },
): Promise<{ layers: string[]; start: Buffer }> {
  const layers: string[] = [];
  for (const label of encoding.split(",").toReversed()) {
    const signed = signatureOf(start);
    const coding = signed ?? codingBehind(label, start);
    if (!coding) continue;
    const { output, isBroken } = await tryDecoding(coding, start);
    // Against its label, it counts as zlib only if nothing speaks against that.
    if (coding === "zlib" && (isBroken || isText(start))) continue;
    const isGuess = !signed && /br|deflate/.test(coding);
    const isPlain = isBroken && (output.length === 0 || hasSignature(start));
    if (isGuess && (isPlain || (isText(start) && (isBroken || start.length > 32)))) continue;
    // Android's `.apk` is a ZIP, and Alpine's is gzip.
    const isRevealed =
      signatureOf(output) === coding || (/\.apk$/i.test(file?.name ?? "") && output[0] === 0x50);
    if (file && isOwnPacking(coding, file) && !isRevealed) break;
    layers.push(coding);
    start = output;
  }
  return { layers, start };
}
