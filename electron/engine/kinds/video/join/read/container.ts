import {
  CustomSource,
  EncodedPacketSink,
  Input,
  type InputTrack,
  LogLevel,
  Logging,
  MATROSKA,
  MP4,
  QTFF,
  WEBM,
} from "mediabunny";
import { totalLength } from "../../../../../../shared/ranges";
import { type Demuxer, type Format, type Frame, type Medium, NAMES, type Warn } from "../frame";
import { cannotJoin } from "../messages";
import type { Piece } from "../model";
import type { Source } from "../source";
import {
  LENGTH_SIZE,
  joinWithLengths,
  readDecoderRecord,
  splitByLengths,
  withParameterSets,
} from "./nal-units";

const CACHE_BYTES = 2 * 1024 * 1024;
const BATCH_BYTES = 256 * 1024;

/** mediabunny tells only its log when it passes over frames. The console is the command line's. */
let hasSkipped = false;
Logging.level = LogLevel.Silent;
Logging.on("warn", ([message]) => void (hasSkipped ||= /skipp|dropping/i.test(String(message))));

function refuseEncrypted(): never {
  throw cannotJoin("The video is encrypted with DRM.");
}

interface Codec {
  format: Format;
  convert(data: Uint8Array, isKey: boolean): Uint8Array;
}

const asItIs = (data: Uint8Array): Uint8Array => data;
const viewOf = (data: ArrayBufferView): Buffer =>
  Buffer.from(data.buffer, data.byteOffset, data.byteLength);

async function codecOf(track: InputTrack, isFromWebm: boolean): Promise<Codec | undefined> {
  if (track.isAudioTrack()) {
    const [codec, config] = [await track.getCodec(), await track.getDecoderConfig()];
    if (!codec || !config) return undefined;
    return { format: { medium: "audio", codec, config, isFromWebm }, convert: asItIs };
  }
  if (!track.isVideoTrack()) return undefined;
  const [codec, config] = [await track.getCodec(), await track.getDecoderConfig()];
  if (!codec || !config) return undefined;
  const rotation = await track.getRotation();
  const format: Format = { medium: "video", codec, config, rotation, isFromWebm };
  if ((codec !== "avc" && codec !== "hevc") || !ArrayBuffer.isView(config.description))
    return { format, convert: asItIs };
  const { description, lengthSize, parameterSets } = readDecoderRecord(
    codec,
    viewOf(config.description),
  );
  return {
    format: { ...format, config: { ...config, description } },
    convert(data, isKey) {
      if (!isKey && lengthSize === LENGTH_SIZE) return data;
      const units = splitByLengths(viewOf(data), lengthSize);
      return joinWithLengths(isKey ? withParameterSets(codec, units, parameterSets) : units);
    },
  };
}

/** Reads MP4 and WebM, where a piece and its init segment make a file. */
export class ContainerDemuxer implements Demuxer {
  readonly #source: Source;
  readonly #medium: Medium;
  readonly #warn: Warn;
  readonly #isWebm: boolean;
  #lastDuration = 0;

  constructor(source: Source, medium: Medium, isWebm: boolean, warn: Warn) {
    this.#source = source;
    this.#medium = medium;
    this.#isWebm = isWebm;
    this.#warn = warn;
  }

  async *read(piece: Piece): AsyncGenerator<Frame[]> {
    const spans = piece.init ? [piece.init, ...piece.spans] : piece.spans;
    const source = new CustomSource({
      getSize: () => totalLength(spans),
      read: (start, end) => this.#source.read(spans, start, end),
      maxCacheSize: CACHE_BYTES,
      prefetchProfile: "fileSystem",
    });
    const input = new Input({
      source,
      formats: [MP4, QTFF, WEBM, MATROSKA],
      formatOptions: { isobmff: { resolveKeyId: refuseEncrypted } },
    });
    try {
      const [track, ...others] = (await input.getTracks()).filter(
        ({ type }) => type === this.#medium,
      );
      if (others.length > 0)
        this.#warn(
          `The stream has several tracks of ${NAMES[this.#medium]} in one. Only the first was kept.`,
        );
      if (track) yield* this.#framesOf(track, piece);
      if (hasSkipped)
        throw cannotJoin("The video is packaged in a way that Sluice cannot read in full.");
    } finally {
      input.dispose();
    }
  }

  async flush(): Promise<Frame[]> {
    return [];
  }

  async *#framesOf(track: InputTrack, piece: Piece): AsyncGenerator<Frame[]> {
    const codec = await codecOf(track, this.#isWebm);
    if (!codec)
      throw cannotJoin(`The ${NAMES[this.#medium]} is in a format that Sluice cannot copy.`);
    const isAudio = this.#medium === "audio";
    const sink = new EncodedPacketSink(track);
    let [frames, bytes]: [Frame[], number] = [[], 0];
    for (
      let packet = await sink.getFirstPacket();
      packet;
      packet = await sink.getNextPacket(packet)
    ) {
      const isKey = isAudio || packet.type === "key";
      const time = packet.timestamp;
      // WebM need not say how long its last frame lasts.
      const duration = (this.#lastDuration = packet.duration || this.#lastDuration);
      const hidden = isAudio || !piece.init ? Math.max(0, -time) : 0;
      const data = codec.convert(packet.data, isKey);
      frames.push({ data, time, duration, isKey, format: codec.format, piece, hidden });
      bytes += data.length;
      if (bytes < BATCH_BYTES) continue;
      yield frames;
      [frames, bytes] = [[], 0];
    }
    yield frames;
  }
}
