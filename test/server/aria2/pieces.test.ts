import { expect, test } from "vitest";
import { bitfieldOf, piecesOf } from "../../../electron/server/aria2/pieces";
import { GiB, MiB } from "../../../shared/units";

test("a bit is set for each whole piece, the short last one included", () => {
  const size = 9.5 * MiB;
  const chunks = [
    [0, 1.5 * MiB],
    [2.5 * MiB, 5 * MiB],
    [9 * MiB, size],
  ];
  expect(piecesOf(size)).toEqual({ pieceLength: MiB, numPieces: 10 });
  expect(bitfieldOf(size, chunks)).toBe("9840");
  expect(bitfieldOf(size, [[0, size]])).toBe("ffc0");
  expect(bitfieldOf(size, [[9.25 * MiB, size]])).toBe("0000");
});

test("pieces grow with a very large file", () => {
  expect(piecesOf(1024 * GiB)).toEqual({ pieceLength: 128 * MiB, numPieces: 8192 });
});
