// SFTP version 3 (draft-ietf-secsh-filexfer-02). ssh2's own client reads every name as UTF-8, which
// would lose those in other encodings, and copies each byte of a file twice more.
import type { Stats } from "../file-server/client";

export const REQUEST = {
  init: 1,
  open: 3,
  close: 4,
  read: 5,
  fstat: 8,
  opendir: 11,
  readdir: 12,
  realpath: 16,
  stat: 17,
} as const;
export const ANSWER = {
  version: 2,
  status: 101,
  handle: 102,
  data: 103,
  name: 104,
  attributes: 105,
} as const;
export const STATUS = { end: 1, noSuchFile: 2, denied: 3 } as const;

const HAS = { size: 1, owner: 2, mode: 4, times: 8, more: 0x8000_0000 };
const TYPE_BITS = 0o170_000;
const TYPES: Record<number, Attributes["type"]> = {
  0: "unknown",
  0o100_000: "file",
  0o040_000: "folder",
  0o120_000: "link",
};

export interface Attributes extends Stats {
  type: "file" | "folder" | "link" | "other" | "unknown";
}

/** A number takes 32 bits and a bigint 64. Text has one character for each byte. */
export type Field = number | bigint | string;

const lengthOf = (field: Field): number =>
  typeof field === "string" ? 4 + field.length : typeof field === "bigint" ? 8 : 4;

export function encode(type: number, fields: readonly Field[]): Buffer {
  const length = fields.reduce<number>((sum, field) => sum + lengthOf(field), 1);
  const packet = Buffer.allocUnsafe(4 + length);
  let at = packet.writeUInt8(type, packet.writeUInt32BE(length));
  for (const field of fields) {
    if (typeof field === "bigint") at = packet.writeBigUInt64BE(field, at);
    else at = packet.writeUInt32BE(typeof field === "string" ? field.length : field, at);
    if (typeof field === "string") at += packet.write(field, at, "latin1");
  }
  return packet;
}

/** Bytes in the pieces that they came in. Reading past their end throws what `short` gives. */
export class Pieces {
  length = 0;

  constructor(
    private readonly short: () => Error,
    private readonly pieces: Buffer[] = [],
  ) {
    for (const piece of pieces) this.length += piece.length;
  }

  add(piece: Buffer): void {
    this.pieces.push(piece);
    this.length += piece.length;
  }

  /** The next `count` bytes, not copied. */
  take(count: number): Buffer[] {
    if (count > this.length) throw this.short();
    this.length -= count;
    const taken: Buffer[] = [];
    for (let left = count, piece; left > 0 && (piece = this.pieces[0]); left -= piece.length) {
      taken.push(piece.length > left ? piece.subarray(0, left) : piece);
      if (piece.length > left) this.pieces[0] = piece.subarray(left);
      else this.pieces.shift();
    }
    return taken;
  }

  bytes(count: number): Buffer {
    const taken = this.take(count);
    return taken.length === 1 && taken[0] ? taken[0] : Buffer.concat(taken);
  }

  number(): number {
    return this.bytes(4).readUInt32BE();
  }

  text(): string {
    return this.bytes(this.number()).toString("latin1");
  }

  /** Section 5 of the draft. */
  attributes(): Attributes {
    const flags = this.number();
    const size = flags & HAS.size ? this.number() * 2 ** 32 + this.number() : NaN;
    if (flags & HAS.owner) this.take(8);
    const mode = flags & HAS.mode ? this.number() : 0;
    const seconds = flags & HAS.times ? this.bytes(8).readUInt32BE(4) : 0;
    for (let texts = flags & HAS.more ? 2 * this.number() : 0; texts > 0; texts--) this.text();
    return {
      type: TYPES[mode & TYPE_BITS] ?? "other",
      size: Number.isSafeInteger(size) ? size : null,
      modified: seconds * 1000 || null,
    };
  }
}
