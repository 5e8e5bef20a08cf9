import { MAX_INPUT_BYTES } from "../../shared/links/limits";

const HEAD_BYTES = 4;

/** A message of native messaging: its length in 32 bits, then its JSON. Every supported processor is little-endian. */
export function frameOf(message: unknown): Buffer {
  const body = Buffer.from(JSON.stringify(message));
  const head = Buffer.alloc(HEAD_BYTES);
  head.writeUInt32LE(body.length);
  return Buffer.concat([head, body]);
}

/** Throws at a message that is too long or no JSON, since nothing after it can be trusted to be one. */
export async function* messagesIn(stream: AsyncIterable<Buffer>): AsyncGenerator {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let length: number | undefined;
  for await (const chunk of stream) {
    held.push(chunk);
    heldBytes += chunk.length;
    for (let needed; heldBytes >= (needed = length ?? HEAD_BYTES); heldBytes -= needed) {
      const [first = chunk] = held;
      const bytes = held.length === 1 ? first : Buffer.concat(held);
      held = [bytes.subarray(needed)];
      if (length !== undefined) yield JSON.parse(bytes.toString("utf8", 0, length));
      length = length === undefined ? bytes.readUInt32LE() : undefined;
      if ((length ?? 0) > MAX_INPUT_BYTES) throw new Error("A message is too long.");
    }
  }
}
