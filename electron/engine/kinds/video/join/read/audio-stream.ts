import { AUDIO_HEADER_LENGTH, type AudioHeader, audioHeaderAt } from "../../media/audio-frames";
import { id3LengthAt, id3Timestamp } from "../../media/id3";
import type { AudioFormat, Frame, Warn } from "../frame";
import type { Piece } from "../model";
import type { ElementaryStream, Pes } from "./pes";

const CODEC_STRINGS = { aac: "mp4a.40.2", mp3: "mp3", ac3: "ac-3", eac3: "ec-3" };
const NOTHING: Buffer = Buffer.alloc(0);

function formatOf({ codec, sampleRate, channels, specificConfig }: AudioHeader): AudioFormat {
  const description =
    specificConfig === undefined ? undefined : Uint8Array.of(specificConfig >> 8, specificConfig);
  const config = {
    codec: CODEC_STRINGS[codec],
    sampleRate,
    numberOfChannels: channels,
    description,
  };
  return { medium: "audio", codec, config };
}

const soundsAlike = (a: AudioHeader, b: AudioHeader): boolean =>
  a.codec === b.codec && a.sampleRate === b.sampleRate && a.specificConfig === b.specificConfig;

/** Cuts ADTS, MPEG audio or (E-)AC-3 into frames, wherever the packets that bring it end. */
export class AudioStream implements ElementaryStream {
  readonly #warn: Warn;
  /** The start of a frame that the next packet finishes. */
  #rest = NOTHING;
  #restPiece: Piece | undefined;
  #time: number | undefined;
  #isUnclocked = false;
  #isInSync = false;
  #last: { header: AudioHeader; format: AudioFormat } | undefined;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  async push({ payload, pts, piece }: Pes): Promise<Frame[]> {
    const carried = this.#rest.length;
    const bytes = carried > 0 ? Buffer.concat([this.#rest, payload]) : payload;
    const frames: Frame[] = [];
    let [at, stamp] = [0, pts];
    while (at + AUDIO_HEADER_LENGTH <= bytes.length) {
      const header = this.#headerAt(bytes, at);
      const length = header?.length ?? id3LengthAt(bytes, at);
      if (at + length > bytes.length) break;
      if (length === 0) this.#skip(bytes[at]);
      else if (!header) stamp = id3Timestamp(bytes.subarray(at, at + length)) ?? stamp;
      else {
        // A timestamp is that of the first frame to begin in its packet (ISO 13818-1 §2.4.3.7).
        if (stamp !== undefined && at >= carried) {
          [this.#time, this.#isUnclocked, stamp] = [stamp, false, undefined];
        }
        const data = bytes.subarray(at + header.wrapping, at + length);
        this.#add(frames, header, data, (at < carried && this.#restPiece) || piece);
      }
      at += length || 1;
    }
    if (at >= carried) this.#restPiece = piece;
    this.#rest = bytes.subarray(at);
    return frames;
  }

  async flush(): Promise<Frame[]> {
    [this.#rest, this.#time, this.#isInSync] = [NOTHING, undefined, false];
    return [];
  }

  /** In the middle of a frame, bytes may look like a header by chance. The next must agree. */
  #headerAt(bytes: Buffer, at: number): AudioHeader | undefined {
    const header = audioHeaderAt(bytes, at);
    if (!header || this.#isInSync) return header;
    const next = at + header.length;
    if (next + AUDIO_HEADER_LENGTH > bytes.length || id3LengthAt(bytes, next) > 0) return header;
    return audioHeaderAt(bytes, next)?.sampleRate === header.sampleRate ? header : undefined;
  }

  #skip(byte: number | undefined): void {
    const isPadding = byte === 0 || byte === 0xff;
    if (this.#isInSync && !isPadding) this.#warn("Some of the sound is damaged, and was left out.");
    this.#isInSync &&= isPadding;
  }

  #add(frames: Frame[], header: AudioHeader, data: Buffer, piece: Piece): void {
    this.#isInSync = true;
    if (header.samples === 0) {
      const main = frames.at(-1);
      if (main) main.data = Buffer.concat([main.data, data]);
      return;
    }
    if (!this.#last || !soundsAlike(this.#last.header, header))
      this.#last = { header, format: formatOf(header) };
    this.#isUnclocked ||= this.#time === undefined;
    const time = this.#time ?? piece.start;
    const duration = header.samples / header.sampleRate;
    const { format } = this.#last;
    frames.push({
      data,
      time,
      duration,
      isKey: true,
      format,
      piece,
      isUnclocked: this.#isUnclocked,
    });
    this.#time = time + duration;
  }
}
