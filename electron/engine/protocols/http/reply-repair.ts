import type { Socket } from "node:net";
import { KiB } from "../../../../shared/units";
import { ChunkRepair } from "./chunk-repair";
import { BrokenReply, NotHttp } from "./client-errors";
import { repairHead } from "./head-repair";

/** As much as curl takes, interim heads included. */
export const MAX_HEAD_BYTES = 300 * KiB;

const EMPTY_LINE = /\n\r{0,2}\n/;
const NOTHING = Buffer.alloc(0);

/** Where the head at the start of `text` ends; 0 when more is needed. Throws unless it is HTTP. */
export function endOfHead(text: string): number {
  if (!"HTTP/".startsWith(text.slice(0, 5).toUpperCase())) throw new NotHttp(text.slice(0, 8));
  const match = EMPTY_LINE.exec(text);
  return match ? match.index + match[0].length : 0;
}

/**
 * Stands between a socket and undici, whose parser refuses much that browsers and curl take. A head
 * is held until it is whole. The body, and a clean head that came in one piece, pass uncopied.
 */
export class ReplyRepair {
  /** What has come of a head, as Latin-1. Undefined once the body has begun. */
  #held: string | undefined = "";
  #headBytes = 0;
  #chunks: ChunkRepair | undefined;
  #owedBytes = 0;

  /** The body has had fewer bytes than its head hinted at. */
  get isShort(): boolean {
    return this.#owedBytes > 0;
  }

  /** The lines that followed the latest body's last chunk. */
  get trailers(): string {
    return this.#chunks?.trailers ?? "";
  }

  /** Every byte that a socket reads goes through its `push`, with or without TLS or a proxy. */
  attach(socket: Socket): void {
    const push = socket.push.bind(socket);
    const early: unknown = socket.readableLength > 0 ? socket.read() : null;
    socket.push = (bytes: Buffer | null): boolean => {
      if (bytes === null) return push(null);
      if (socket.destroyed) return false;
      let mended: Buffer;
      try {
        mended = this.#mend(bytes);
      } catch (error) {
        socket.destroy(error instanceof Error ? error : undefined);
        return false;
      }
      return mended.length === 0 || push(mended);
    };
    if (early instanceof Buffer) socket.push(early);
  }

  /** Call as a request goes out. */
  expectHead(): void {
    this.#held ??= "";
    this.#headBytes = 0;
  }

  #mend(bytes: Buffer): Buffer {
    return this.#held === undefined ? this.#body(bytes) : this.#heads(this.#held, bytes);
  }

  #body(bytes: Buffer): Buffer {
    if (this.#owedBytes > 0) this.#owedBytes -= bytes.length;
    return this.#chunks ? this.#chunks.mend(bytes) : bytes;
  }

  #heads(held: string, bytes: Buffer): Buffer {
    let text = held + bytes.toString("latin1");
    let heads = "";
    for (;;) {
      // Some servers end the previous body with a line end that they did not count.
      text = text.replace(/^[\r\n]+/, "");
      const end = endOfHead(text);
      const restBytes = end > 0 ? text.length - end : 0;
      if (this.#headBytes + bytes.length - restBytes > MAX_HEAD_BYTES)
        throw new BrokenReply("has a head that is too long");
      if (end === 0) {
        this.#held = text;
        this.#headBytes += bytes.length;
        return heads ? Buffer.from(heads, "latin1") : NOTHING;
      }
      const original = text.slice(0, end);
      const head = repairHead(original);
      heads += head.text;
      text = text.slice(end);
      if (head.isInterim) continue;

      this.#held = undefined;
      this.#chunks = head.isChunked ? new ChunkRepair() : undefined;
      this.#owedBytes = head.leastBytes;
      const rest = bytes.subarray(bytes.length - restBytes);
      const body = this.#body(rest);
      const isUntouched =
        !held && heads === original && end + restBytes === bytes.length && body === rest;
      return isUntouched ? bytes : Buffer.concat([Buffer.from(heads, "latin1"), body]);
    }
  }
}
