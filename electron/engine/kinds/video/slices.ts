import type { ByteRange } from "../../../../shared/ranges";
import { inParallel } from "../../concurrency";
import type { Facts } from "../../protocols/protocol";
import type { Place, SegmentLog, Version } from "./log";
import type { Segment } from "./manifest/model";
import { mediaIn } from "./media/check";
import { leastLengthOf } from "./media/length";
import { VideoChanged, isOtherVersion, readWhole, unusable } from "./read";
import type { Requests } from "./requests";
import { SLICE_BYTES, keyOf } from "./track";

const SLICES_AT_ONCE = 16;

/** Stores a segment that may be of any size, slice by slice, all of one version. */
export async function storeSlices(
  requests: Requests,
  log: SegmentLog,
  segment: Segment,
  place: Place,
): Promise<void> {
  const { url } = segment;
  let version = log.get(keyOf(place))?.version;
  const keep = (slice: number, bytes: Buffer, facts: Facts): void => {
    if (version && isOtherVersion(version, facts))
      throw new VideoChanged((facts.size ?? 0) / version.size);
    version ??= versionOf(segment, facts);
    const media = slice === 0 ? mediaIn(bytes, "file-start") : bytes;
    if (typeof media === "string") throw unusable(url, media);
    if (slice === 0 && !segment.init && leastLengthOf(bytes) > version.length)
      throw unusable(url, "is cut short");
    if (bytes.length !== Math.min(SLICE_BYTES, version.length - slice * SLICE_BYTES))
      throw unusable(url, "is cut short");
    if (!log.get(keyOf(place, slice)))
      log.append({ key: keyOf(place, slice), place, version }, bytes);
  };
  const fetch = async (slice: number): Promise<void> => {
    if (log.get(keyOf(place, slice))) return;
    const { bytes, facts } = await readWhole(requests, url, sliceOf(segment, slice), {
      limit: SLICE_BYTES,
    });
    keep(slice, bytes, facts);
  };
  // A server without ranges answers this with the whole file, which is then the only way to it.
  await requests.ask(url, [0, 1], async ({ isRange, facts }, pour) => {
    if (!isRange && segment.range) return;
    const slicer = new Slicer((slice, bytes) => isRange || keep(slice, bytes, facts));
    await pour((bytes) => slicer.take(bytes));
    slicer.end();
  });
  await fetch(0);
  const count = Math.ceil((version?.length ?? 0) / SLICE_BYTES);
  await inParallel([...Array(count).keys()], SLICES_AT_ONCE, fetch);
}

export function sliceOf({ range: [from, to] = [0, Infinity] }: Segment, slice: number): ByteRange {
  return [from + slice * SLICE_BYTES, Math.min(to, from + (slice + 1) * SLICE_BYTES)];
}

function versionOf({ url, range }: Segment, { size, tag, modified, encoding }: Facts): Version {
  if (size === null || encoding) throw unusable(url, "is a whole file of no stated size");
  return { size, tag, modified, length: range ? range[1] - range[0] : size };
}

/** Cuts a stream into slices. */
class Slicer {
  readonly #buffer = Buffer.allocUnsafe(SLICE_BYTES);
  #filled = 0;
  #slice = 0;

  constructor(private readonly onSlice: (slice: number, bytes: Buffer) => unknown) {}

  take(bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) {
      const copied = bytes.copy(this.#buffer, this.#filled, at);
      at += copied;
      if ((this.#filled += copied) === SLICE_BYTES) this.end();
    }
  }

  end(): void {
    if (this.#filled > 0 || this.#slice === 0)
      this.onSlice(this.#slice++, this.#buffer.subarray(0, this.#filled));
    this.#filled = 0;
  }
}
