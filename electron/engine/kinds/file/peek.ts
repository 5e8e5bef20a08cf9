import { MAX_INPUT_BYTES } from "../../../../shared/links/limits";
import { READ_AHEAD } from "../../protocols/byte-stream";
import type { Body } from "../../protocols/protocol";
import { ignore } from "../../system-error";
import { START_BYTES, decode, layersOf } from "./decode";

/** Bytes without their packing. Reading stops just past `MAX_INPUT_BYTES`, which is enough to refuse them. */
export async function unpackDocument(
  bytes: Buffer,
  encoding: string | null,
  isWhole = true,
): Promise<Buffer> {
  const { layers } = await layersOf(encoding ?? "gzip", bytes.subarray(0, START_BYTES));
  if (layers.length === 0) return bytes;
  const blocks: Buffer[] = [];
  const unpack = async (): Promise<void> => {
    let length = 0;
    for await (const block of decode(layers, [bytes])) {
      blocks.push(block);
      if ((length += block.length) > (isWhole ? MAX_INPUT_BYTES : READ_AHEAD)) return;
    }
  };
  // The start of a packed stream ends in an error.
  await (isWhole ? unpack() : unpack().catch(ignore));
  return Buffer.concat(blocks);
}

/** The start of a reply as text, which is left in its stream. */
export async function peekText({ stream, facts }: Body): Promise<string> {
  return (await unpackDocument(await stream.peek(READ_AHEAD), facts.encoding, false)).toString();
}
