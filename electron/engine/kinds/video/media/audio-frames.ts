/** What the header of a frame of ADTS, MPEG audio or (E-)AC-3 says. */
export interface AudioHeader {
  codec: "aac" | "mp3" | "ac3" | "eac3";
  /** Of the whole frame, in bytes. */
  length: number;
  /** The bytes at its start that a container leaves out. */
  wrapping: number;
  /** None for an E-AC-3 substream, which sounds together with the frame before it. */
  samples: number;
  sampleRate: number;
  channels: number;
  /** AAC's AudioSpecificConfig (ISO 14496-3 §1.6.2.1), as 16 bits. */
  specificConfig?: number;
}

export const AUDIO_HEADER_LENGTH = 7;

const AAC_RATES = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];

/** ISO 13818-7 §6.2. */
function adtsHeader(bytes: Buffer, at: number): AudioHeader | undefined {
  const word = bytes.readUInt32BE(at);
  const rateIndex = (word >> 10) & 15;
  const layout = (word >> 6) & 7;
  const sampleRate = AAC_RATES[rateIndex];
  const length = (bytes.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
  const wrapping = word & 0x10000 ? 7 : 9;
  if (!sampleRate || length <= wrapping) return undefined;
  return {
    codec: "aac",
    length,
    wrapping,
    samples: 1024 * ((bytes.readUInt8(at + 6) & 3) + 1),
    sampleRate,
    channels: layout === 7 ? 8 : layout || 2,
    specificConfig: ((((word >> 14) & 3) + 1) << 11) | (rateIndex << 7) | (layout << 3),
  };
}

const LAYER_2_KBITS = [0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
const LAYER_3_KBITS = [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const LOW_RATE_KBITS = [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/** Layers II and III: ISO 11172-3 §2.4.2.3, and ISO 13818-3 for the lower rates. */
function mpegHeader(word: number): AudioHeader | undefined {
  const divisor = [4, 0, 2, 1][(word >> 19) & 3];
  const layer = 4 - ((word >> 17) & 3);
  const fullRate = [44100, 48000, 32000][(word >> 10) & 3];
  const table = divisor !== 1 ? LOW_RATE_KBITS : layer === 2 ? LAYER_2_KBITS : LAYER_3_KBITS;
  const kbits = table[(word >> 12) & 15];
  if (!divisor || !fullRate || !kbits || (layer !== 2 && layer !== 3)) return undefined;
  const sampleRate = fullRate / divisor;
  const samples = layer === 3 && divisor !== 1 ? 576 : 1152;
  const length = Math.floor((samples * kbits * 125) / sampleRate) + ((word >> 9) & 1);
  const channels = ((word >> 6) & 3) === 3 ? 1 : 2;
  return { codec: "mp3", length, wrapping: 0, samples, sampleRate, channels };
}

const AC3_RATES = [48000, 44100, 32000];
const AC3_KBITS = [...LAYER_3_KBITS.slice(1), 384, 448, 512, 576, 640];
const AC3_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];

/** ATSC A/52 §5.4.1 and §5.4.2. */
function ac3Header(bytes: Buffer, at: number): AudioHeader | undefined {
  const codes = bytes.readUInt8(at + 4);
  const sampleRate = AC3_RATES[codes >> 6];
  const kbits = AC3_KBITS[(codes & 63) >> 1];
  if (!sampleRate || !kbits) return undefined;
  const words = Math.floor((kbits * 96000) / sampleRate) + (sampleRate === 44100 ? codes & 1 : 0);
  const layout = bytes.readUInt8(at + 6);
  const mode = layout >> 5;
  const mixLevels = Number(mode & 1 && mode !== 1) + Number(mode >= 4) + Number(mode === 2);
  const channels = (AC3_CHANNELS[mode] ?? 2) + ((layout >> (4 - 2 * mixLevels)) & 1);
  return { codec: "ac3", length: words * 2, wrapping: 0, samples: 1536, sampleRate, channels };
}

/** ATSC A/52 §E.1.2. */
function eac3Header(bytes: Buffer, at: number): AudioHeader | undefined {
  const head = bytes.readUInt16BE(at + 2);
  const codes = bytes.readUInt8(at + 4);
  const sampleRate = AC3_RATES[codes >> 6];
  const length = ((head & 0x7ff) + 1) * 2;
  if (!sampleRate || length < AUDIO_HEADER_LENGTH) return undefined;
  const isSubstream = head >> 14 === 1 || ((head >> 11) & 7) !== 0;
  const samples = isSubstream ? 0 : 256 * ([1, 2, 3][(codes >> 4) & 3] ?? 6);
  const channels = (AC3_CHANNELS[(codes >> 1) & 7] ?? 2) + (codes & 1);
  return { codec: "eac3", length, wrapping: 0, samples, sampleRate, channels };
}

export function audioHeaderAt(bytes: Buffer, at: number): AudioHeader | undefined {
  if (at + AUDIO_HEADER_LENGTH > bytes.length) return undefined;
  const sync = bytes.readUInt16BE(at);
  if ((sync & 0xfff6) === 0xfff0) return adtsHeader(bytes, at);
  if ((sync & 0xffe0) === 0xffe0) return mpegHeader(bytes.readUInt32BE(at));
  if (sync !== 0x0b77) return undefined;
  const version = bytes.readUInt8(at + 5) >> 3;
  if (version <= 8) return ac3Header(bytes, at);
  return version > 10 && version <= 16 ? eac3Header(bytes, at) : undefined;
}
