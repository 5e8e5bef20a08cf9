import { KiB } from "../../shared/units";

export const BLOCK_BYTES = 64 * KiB;
const MOST_SPARE = 192;

const spare: Buffer[] = [];

/** Memory for bytes on their way to the disk. It is used again, which spares the garbage collector. */
export const takeBlock = (): Buffer => spare.pop() ?? Buffer.allocUnsafeSlow(BLOCK_BYTES);

export function giveBack(blocks: readonly Buffer[]): void {
  spare.push(...blocks.slice(0, Math.max(0, MOST_SPARE - spare.length)));
}
