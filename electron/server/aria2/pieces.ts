import type { ByteRange } from "../../../shared/ranges";
import { MiB } from "../../../shared/units";

/** Keeps a bitfield within 2,048 digits, however large the file. */
const MAX_PIECES = 8192;

export interface PieceMap {
  pieceLength: number;
  numPieces: number;
}

export function piecesOf(size: number): PieceMap {
  let pieceLength = MiB;
  while (size > pieceLength * MAX_PIECES) pieceLength *= 2;
  return { pieceLength, numPieces: Math.ceil(size / pieceLength) };
}

/** One bit for each piece, the first in the highest bit; set when all of the piece has arrived. */
export function bitfieldOf(size: number, chunks: readonly ByteRange[]): string {
  const { pieceLength, numPieces } = piecesOf(size);
  const bits = Buffer.alloc(Math.ceil(numPieces / 8));
  for (const [start, end] of chunks) {
    const stop = end >= size ? numPieces : Math.floor(end / pieceLength);
    for (let piece = Math.ceil(start / pieceLength); piece < stop; piece++) {
      bits.writeUInt8(bits.readUInt8(piece >> 3) | (0x80 >> (piece & 7)), piece >> 3);
    }
  }
  return bits.toString("hex");
}
