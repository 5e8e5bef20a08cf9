import type { Demuxer, Frame, Warn } from "../frame";
import type { Piece } from "../model";
import type { Source } from "../source";
import { AudioStream } from "./audio-stream";

const CHUNK_LENGTH = 256 * 1024;

/** Reads sound that has no container (RFC 8216 §3.4). */
export class PackedAudioDemuxer implements Demuxer {
  readonly #source: Source;
  readonly #stream: AudioStream;
  readonly #chunk = Buffer.allocUnsafe(CHUNK_LENGTH);

  constructor(source: Source, warn: Warn) {
    this.#source = source;
    this.#stream = new AudioStream(warn);
  }

  async *read(piece: Piece): AsyncGenerator<Frame[]> {
    for (const chunk of this.#source.chunks(piece.spans, this.#chunk))
      yield await this.#stream.push({ payload: Buffer.from(chunk), piece });
  }

  flush(): Promise<Frame[]> {
    return this.#stream.flush();
  }
}
