import { createCipheriv } from "node:crypto";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { MiB } from "../../shared/units";

/** A prime, so that a byte put at a wrong offset cannot hide behind the repetition. */
const PERIOD = 8_388_593;
const NOISE = createCipheriv("aes-128-ctr", Buffer.alloc(16), Buffer.alloc(16)).update(
  Buffer.alloc(PERIOD),
);

export interface BenchFile {
  size: number;
  seed: number;
}

/** The name says what the file holds, so the origin needs no list and no disk. */
export const nameOf = ({ size, seed }: BenchFile): string => `${size}-${seed}.bin`;

export function fileNamed(name: string): BenchFile | undefined {
  const match = /(\d+)-(\d+)\.bin$/.exec(name);
  return match ? { size: Number(match[1]), seed: Number(match[2]) } : undefined;
}

/** The file's bytes from `start` up to `end`, without copying them. */
export function* bytesOf({ seed }: BenchFile, start: number, end: number): Generator<Buffer> {
  for (let position = start; position < end;) {
    const offset = (position + seed * 7919) % PERIOD;
    const slice = NOISE.subarray(offset, offset + end - position);
    position += slice.length;
    yield slice;
  }
}

export async function writePayload(path: string, file: BenchFile): Promise<void> {
  const handle = await open(path, "w");
  try {
    for (const slice of bytesOf(file, 0, file.size)) await handle.writeFile(slice);
  } finally {
    await handle.close();
  }
}

/** Compares every byte, and throws at the first difference. */
export async function checkPayload(path: string, file: BenchFile): Promise<void> {
  let position = 0;
  for await (const block of createReadStream(path, {
    highWaterMark: Math.min(MiB, file.size + 1),
  })) {
    let rest: Buffer = block;
    for (const slice of bytesOf(file, position, position + block.length)) {
      if (!slice.equals(rest.subarray(0, slice.length))) {
        throw new Error(`${nameOf(file)} is wrong after byte ${position}`);
      }
      rest = rest.subarray(slice.length);
    }
    position += block.length;
  }
  if (position !== file.size) throw new Error(`${nameOf(file)} has ${position} bytes`);
}
