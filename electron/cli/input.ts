import { closeSync, openSync, readSync } from "node:fs";
import { KiB } from "../../shared/units";
import { errorCode } from "../engine/system-error";

type Blocks = Iterable<unknown> | AsyncIterable<unknown>;

/** A pipe has no size to ask for, so a file too is read until it ends. */
function* blocksFrom(descriptor: number): Generator<Buffer> {
  const block = Buffer.allocUnsafe(256 * KiB);
  for (let length; (length = readSync(descriptor, block)) > 0;)
    yield Buffer.from(block.subarray(0, length));
}

function* fileBlocks(path: string): Generator<Buffer> {
  const descriptor = openSync(path, "r");
  try {
    yield* blocksFrom(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** A windowed program inherits a pipe or a file, but never the console's keyboard. */
function* inheritedBlocks(descriptor: number): Generator<Buffer> {
  let isEmpty = true;
  try {
    for (const block of blocksFrom(descriptor)) {
      isEmpty = false;
      yield block;
    }
  } catch (error) {
    // Windows reports the end of a pipe as an error.
    if (!isEmpty && errorCode(error) !== "EOF") throw error;
  }
  if (isEmpty) {
    throw new Error(
      "nothing arrived. The packaged app cannot read the keyboard on Windows: pipe the links in, or name a file.",
    );
  }
}

/** On Windows, Electron puts an empty stream in the place of `process.stdin`. */
export const standardInput = (
  platform: NodeJS.Platform,
  inElectron: boolean,
  descriptor = 0,
): Blocks => (platform === "win32" && inElectron ? inheritedBlocks(descriptor) : process.stdin);

/** A file, or standard input for `-`. Reading stops just past `limit`, which is enough to refuse it. */
export async function readAtMost(path: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  const blocks =
    path === "-"
      ? standardInput(process.platform, "electron" in process.versions)
      : fileBlocks(path);
  for await (const chunk of blocks) {
    if (!(chunk instanceof Buffer)) continue;
    chunks.push(chunk);
    if ((length += chunk.length) > limit) break;
  }
  return Buffer.concat(chunks);
}
