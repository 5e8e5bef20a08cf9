import type { Frame } from "../frame";
import { boxHeader, lengthOf, long, words } from "./mp4-boxes";
import { fileType, movieBox } from "./mp4-movie";
import { Samples } from "./mp4-samples";
import type { Target } from "./target";
import { type OutputTrack, type Writer, formatOf } from "./writer";

/** The tracks take turns this often, so that a player need not seek between them. */
const CHUNK_SECONDS = 0.5;

/** An mdat's header with a size of 64 bits. */
const dataHeader = (length: number): Buffer =>
  Buffer.concat([boxHeader("mdat", 1), words(long(16 + length))]);

/** Writes an MP4 whose index comes last. */
export class Mp4Writer implements Writer {
  readonly #target: Target;
  readonly #template: Buffer;
  readonly #tracks: { samples: Samples; chunk: Uint8Array[]; chunkStart: number }[];
  readonly #dataStart = fileType().length + dataHeader(0).length;
  #position = this.#dataStart;

  constructor(target: Target, template: Buffer, tracks: OutputTrack[]) {
    this.#target = target;
    this.#template = template;
    this.#tracks = tracks.map((track) => ({
      samples: new Samples(formatOf(track)),
      chunk: [],
      chunkStart: 0,
    }));
  }

  write(index: number, frame: Frame, time: number): Promise<void> | undefined {
    const track = this.#tracks[index];
    if (!track) return undefined;
    if (track.chunk.length === 0) track.chunkStart = time;
    track.samples.add(frame, time);
    track.chunk.push(frame.data);
    return time - track.chunkStart >= CHUNK_SECONDS ? this.#writeChunks() : undefined;
  }

  async finish(): Promise<void> {
    await this.#writeChunks();
    const moov = movieBox(
      this.#template,
      this.#tracks.map(({ samples }) => samples.index()),
    );
    await this.#target.write([moov], this.#position);
    await this.#target.write([fileType(), dataHeader(this.#position - this.#dataStart)], 0);
  }

  #writeChunks(): Promise<void> {
    const start = this.#position;
    for (const { samples, chunk } of this.#tracks) {
      if (chunk.length > 0) samples.addChunk(this.#position, chunk.length);
      this.#position += lengthOf(chunk);
    }
    return this.#target.write(
      this.#tracks.flatMap(({ chunk }) => chunk.splice(0)),
      start,
    );
  }
}
