import { createDecipheriv } from "node:crypto";
import { crc32 } from "node:zlib";
import { SluiceError } from "../../../../shared/problems";
import type { ByteRange } from "../../../../shared/ranges";
import { percentDecode } from "../../../../shared/text";
import { KiB, MiB } from "../../../../shared/units";
import { Gate } from "./gate";
import type { SegmentLog } from "./log";
import type { Resource, Segment } from "./manifest/model";
import { mediaIn } from "./media/check";
import { TooLarge, readWhole, unusable } from "./read";
import type { Requests } from "./requests";
import { sliceOf, storeSlices } from "./slices";
import { SLICE_BYTES, type Slot, keyOf } from "./track";

/** A larger segment is stored in slices, unless it is encrypted or of no stated size. */
const MAX_SEGMENT_BYTES = { plain: 32 * MiB, atOnce: 256 * MiB };
const MEMORY_BYTES = 64 * MiB;
const KEY_BYTES = 16;

type Role = Parameters<typeof mediaIn>[1];

/** Fetches segments, and puts those that prove whole into the part file. */
export class Segments {
  readonly #memory = new Gate(() => MEMORY_BYTES);
  readonly #keys = new Map<string, Promise<Buffer>>();
  readonly #inits = new Map<string, Promise<ByteRange>>();

  constructor(
    private readonly requests: Requests,
    private readonly log: SegmentLog,
  ) {}

  async store(slot: Slot, segment: Segment, isText: boolean): Promise<void> {
    const { track, sequence, path, start, duration, mediaStart, period } = slot;
    const isSliced = (segment.isWholeFile && !isText) || this.log.get(keyOf(slot));
    // Its header has to be stored first, and is fetched meanwhile.
    const [init, media] = await Promise.all([
      segment.init && this.#init(slot, segment.init),
      isSliced ? undefined : this.#small(segment, isText ? "subtitles" : "segment"),
    ]);
    const place = { track, sequence, path, start, duration, mediaStart, period, init };
    if (media) this.log.append({ key: keyOf(slot), place }, media);
    else await storeSlices(this.requests, this.log, segment, place);
  }

  /** What would be stored first of a segment, to compare with what has been. */
  async sample(slot: Slot, segment: Segment, isText: boolean): Promise<Buffer> {
    if (!this.log.get(keyOf(slot))?.version)
      return this.#media(segment, isText ? "subtitles" : "segment", MAX_SEGMENT_BYTES.atOnce);
    return (await this.#read(segment.url, sliceOf(segment, 0), SLICE_BYTES)).bytes;
  }

  async isMedia(segment: Segment, limit: number): Promise<boolean> {
    return (await this.#media(segment, "segment", limit)).length > 0;
  }

  /** Undefined for one that has to be sliced. */
  async #small(segment: Segment, role: Role): Promise<Buffer | undefined> {
    if (segment.key) return this.#media(segment, role, MAX_SEGMENT_BYTES.atOnce);
    return this.#media(segment, role, MAX_SEGMENT_BYTES.plain).catch((error: unknown) => {
      if (!(error instanceof TooLarge)) throw error;
      return error.facts.size === null
        ? this.#media(segment, role, MAX_SEGMENT_BYTES.atOnce)
        : undefined;
    });
  }

  #read(url: string, range: ByteRange | undefined, limit: number): ReturnType<typeof readWhole> {
    return readWhole(this.requests, url, range, {
      limit,
      reserve: (length, work) =>
        this.#memory.hold(length ?? SLICE_BYTES, this.requests.signal, work),
    });
  }

  async #media({ url, range, key }: Resource, role: Role, limit: number): Promise<Buffer> {
    const secret = key && (await this.#key(key.url));
    const { bytes } = await this.#read(url, range, limit);
    if (range && bytes.length < range[1] - range[0]) throw unusable(url, "is cut short");
    const plain = key && secret ? decrypt(bytes, secret, key.iv) : bytes;
    const media = plain ? mediaIn(plain, role) : "cannot be decrypted with its key";
    if (typeof media !== "string") return media;
    if (key) this.#keys.delete(key.url);
    throw unusable(url, media);
  }

  #key(url: string): Promise<Buffer> {
    return shared(this.#keys, url, async () => {
      const [, isBase64, data] = /^data:[^,]*?(;base64)?,(.*)$/is.exec(url) ?? [];
      const key =
        data === undefined
          ? (await readWhole(this.requests, url, undefined, { limit: 256 * KiB })).bytes
          : Buffer.from(percentDecode(data), isBase64 ? "base64" : "latin1");
      if (key.length === KEY_BYTES) return key;
      throw new SluiceError(
        "segment-missing",
        `Its key has ${key.length} bytes, and so is no AES-128 key.`,
      );
    });
  }

  #init({ track, period }: Slot, init: Resource): Promise<ByteRange> {
    const key = `init ${period} ${new URL(init.url).pathname} ${init.range?.join() ?? ""} ${track}`;
    return shared(this.#inits, `${key} ${init.url}`, async () => {
      const bytes = await this.#media(init, "init", MAX_SEGMENT_BYTES.plain);
      const known = this.log.get(key);
      return (known?.crc === crc32(bytes) ? known : this.log.append({ key }, bytes)).span;
    });
  }
}

/** RFC 8216, 4.3.2.4. Undefined when the padding shows the key to be wrong. */
function decrypt(bytes: Buffer, key: Buffer, iv: string): Buffer | undefined {
  try {
    const decipher = createDecipheriv("aes-128-cbc", key, Buffer.from(iv, "hex"));
    return Buffer.concat([decipher.update(bytes), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** Many segments need one key or header, which is fetched once, and again only after a failure. */
function shared<Value>(
  cache: Map<string, Promise<Value>>,
  key: string,
  load: () => Promise<Value>,
): Promise<Value> {
  const known = cache.get(key);
  if (known) return known;
  const loading = load();
  cache.set(key, loading);
  loading.catch(() => cache.delete(key));
  return loading;
}
