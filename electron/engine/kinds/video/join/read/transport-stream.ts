// mediabunny's reader takes ten times the CPU, and needs each segment to stand by itself.
import type { ByteRange } from "../../../../../../shared/ranges";
import { TS_PACKET_LENGTH, TS_SYNC } from "../../media/packaging";
import { type Demuxer, type Frame, type Medium, NAMES, type Warn } from "../frame";
import { cannotJoin } from "../messages";
import type { Piece } from "../model";
import type { Source } from "../source";
import { AudioStream } from "./audio-stream";
import { type ElementaryStream, type Pes, readPes } from "./pes";
import { Program, type Stream, payloadAt, pidAt, startsUnit } from "./program";
import { VideoStream } from "./video-stream";

const CHUNK_LENGTH = 2048 * TS_PACKET_LENGTH;
const LONGEST_PES = 64 * 1024 * 1024;

/** Reads MPEG-TS (ISO 13818-1) as one stream, however it was cut into segments. */
export class TransportDemuxer implements Demuxer {
  readonly #source: Source;
  readonly #medium: Medium;
  readonly #warn: Warn;
  readonly #program: Program;
  readonly #chunk = Buffer.allocUnsafe(CHUNK_LENGTH);
  /** Pieces that came before any map of the program. */
  readonly #unread: Piece[] = [];
  #period: number | undefined;
  #stream: (Stream & { frames: ElementaryStream }) | undefined;

  /** The PES packet so far: its first bytes from earlier chunks, and the rest in this one. */
  #pesPiece: Piece | undefined;
  #earlier: Buffer[] = [];
  #earlierLength = 0;
  #from = 0;
  #to = 0;
  #endsStuffed = false;
  #splitsPackets = false;

  constructor(source: Source, medium: Medium, warn: Warn) {
    this.#source = source;
    this.#medium = medium;
    this.#warn = warn;
    this.#program = new Program(medium, warn);
  }

  async *read(given: Piece): AsyncGenerator<Frame[]> {
    this.#unread.push(given);
    const mayBeNew = this.#program.maps === 0 || given.period !== this.#period;
    this.#period = given.period;
    if (mayBeNew && !this.#findMap(given.spans) && given.init) this.#findMap([given.init]);
    if (this.#program.maps === 0) return;
    for (const piece of this.#unread.splice(0)) {
      for (const chunk of this.#source.chunks(piece.spans, this.#chunk)) {
        const frames: Frame[] = [];
        for (let at = 0; at + TS_PACKET_LENGTH <= chunk.length;) {
          frames.push(...(await this.#followProgram()));
          const packets: Pes[] = [];
          at = this.#gather(chunk, at, piece, packets);
          for (const pes of packets) frames.push(...((await this.#stream?.frames.push(pes)) ?? []));
        }
        yield frames;
      }
    }
  }

  async flush(): Promise<Frame[]> {
    if (this.#unread.length > 0)
      throw cannotJoin("The stream has no table that says what is in it.");
    const pes = this.#takePes();
    const stream = this.#stream?.frames;
    if (!stream) return [];
    // A picture's packet has no length, but its last part is nearly always filled up with stuffing.
    const isCut = this.#medium === "video" && this.#splitsPackets && !this.#endsStuffed;
    if (pes && isCut) this.#warn("A frame that was cut off was left out.");
    const frames = pes && !isCut ? await stream.push(pes) : [];
    return [...frames, ...(await stream.flush())];
  }

  /** Looks ahead, since a segment may have packets before the tables that explain them. */
  #findMap(spans: ByteRange[]): boolean {
    const before = this.#program.maps;
    for (const chunk of this.#source.chunks(spans, this.#chunk)) {
      for (let at = 0; at + TS_PACKET_LENGTH <= chunk.length; at += TS_PACKET_LENGTH) {
        this.#program.read(chunk, at);
        if (this.#program.maps > before) return true;
      }
    }
    return false;
  }

  #isCurrent(): boolean {
    const [mapped, current] = [this.#program.stream, this.#stream];
    return mapped?.pid === current?.pid && mapped?.codec === current?.codec;
  }

  async #followProgram(): Promise<Frame[]> {
    if (this.#isCurrent()) return [];
    const frames = await this.flush();
    const stream = this.#program.stream;
    this.#stream = stream && {
      ...stream,
      frames:
        stream.codec === "audio"
          ? new AudioStream(this.#warn)
          : new VideoStream(stream.codec, this.#warn),
    };
    return frames;
  }

  /**
   * Adds the PES packets that end in a chunk, and returns how far it got before the program changed.
   * Payloads are moved together inside the chunk, which is far cheaper than a view of each.
   */
  #gather(chunk: Buffer, start: number, piece: Piece, packets: Pes[]): number {
    const pid = this.#stream?.pid;
    let at = start;
    this.#from = this.#to = start;
    for (let isCurrent = true; isCurrent && at + TS_PACKET_LENGTH <= chunk.length;) {
      if (chunk[at] !== TS_SYNC)
        throw cannotJoin("The stream is damaged: its packets are out of step.");
      const end = at + TS_PACKET_LENGTH;
      if (pidAt(chunk, at) === pid) {
        if ((chunk[at + 3] ?? 0) & 0xc0)
          throw cannotJoin(`The ${NAMES[this.#medium]} is encrypted.`);
        const payload = payloadAt(chunk, at);
        if (startsUnit(chunk, at)) {
          const pes = this.#takePes();
          if (pes) packets.push(pes);
          this.#pesPiece = piece;
        } else if (payload < end && this.#pesPiece !== piece) this.#splitsPackets = true;
        if (this.#pesPiece && payload < end) {
          this.#endsStuffed = payload > at + 4;
          chunk.copyWithin(this.#to, payload, end);
          this.#to += end - payload;
        }
      } else {
        this.#program.read(chunk, at);
        isCurrent = this.#isCurrent();
      }
      at = end;
    }
    this.#earlier.push(Buffer.from(chunk.subarray(this.#from, this.#to)));
    this.#earlierLength += this.#to - this.#from;
    this.#from = this.#to;
    if (this.#earlierLength > LONGEST_PES) throw cannotJoin("The stream has a frame without end.");
    return at;
  }

  #takePes(): Pes | undefined {
    const piece = this.#pesPiece;
    const bytes = Buffer.concat([...this.#earlier, this.#chunk.subarray(this.#from, this.#to)]);
    [this.#pesPiece, this.#earlier, this.#earlierLength, this.#from] = [undefined, [], 0, this.#to];
    const pes = piece && readPes(bytes, piece);
    if (piece && !pes)
      this.#warn(`Some of the ${NAMES[this.#medium]} is damaged, and was left out.`);
    return pes;
  }
}
