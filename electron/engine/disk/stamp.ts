import { createHash } from "node:crypto";
import * as z from "zod/mini";
import { KiB } from "../../../shared/units";
import { ignore } from "../system-error";
import type { Disk, FileFacts } from "./disk";
import { readExactly, withFile } from "./io";

/** What Sluice records of a file that it has saved, to tell it from another at the same path. */
export const stampSchema = z.object({
  size: z.number(),
  inode: z.string(),
  bornNs: z.string(),
  modifiedNs: z.string(),
  /** A hash of the first and last bytes. */
  edges: z.string(),
});
export type Stamp = z.infer<typeof stampSchema>;

/** `edited` is the file that was saved, or much like it, with another date; `gone` is none or another. */
export type Ownership = "ours" | "edited" | "gone";

const EDGE_BYTES = 4 * KiB;
/** exFAT keeps times to this, and FAT to a multiple of it. */
const COARSE_NS = 10_000_000n;
/** FAT keeps local time, so its dates move with the time zone. */
const ZONE_STEP_NS = 15n * 60n * 1_000_000_000n;

const hashOf = (parts: readonly Buffer[]): string =>
  parts
    .reduce((hash, part) => hash.update(part), createHash("sha256"))
    .digest()
    .toString("hex", 0, 8);

async function readEdges(disk: Disk, path: string, size: number): Promise<string> {
  const length = Math.min(size, EDGE_BYTES);
  return withFile(disk, path, "r", async (file) =>
    hashOf([await readExactly(file, [0, length]), await readExactly(file, [size - length, size])]),
  );
}

function edgesOf(content: readonly Buffer[], size: number): string {
  const slice = (start: number, end: number): Buffer[] => {
    let at = 0;
    return content.map((part) => {
      at += part.length;
      return part.subarray(
        Math.max(0, start - at + part.length),
        Math.max(0, end - at + part.length),
      );
    });
  };
  return hashOf([...slice(0, EDGE_BYTES), ...slice(size - EDGE_BYTES, size)]);
}

/** `content` saves reading a file that is still in memory. */
export async function stampOf(
  disk: Disk,
  path: string,
  content?: readonly Buffer[],
): Promise<Stamp> {
  const { size, inode, bornNs, modifiedNs } = await disk.lstat(path);
  const edges = content ? edgesOf(content, size) : await readEdges(disk, path, size);
  return { size, inode, bornNs, modifiedNs, edges };
}

/** Inodes are used again at once, so only one with the same time of birth is the same file. */
const hasInode = (facts: FileFacts, { inode, bornNs }: Stamp): boolean =>
  facts.inode === inode && inode !== "0" && facts.bornNs === bornNs && bornNs !== "0";

/** Whether the file at `path` is the one that was stamped. */
export async function ownership(disk: Disk, path: string, stamp: Stamp): Promise<Ownership> {
  const facts = await disk.lstat(path).catch(ignore);
  if (!facts?.isFile) return "gone";
  const isCoarse = BigInt(stamp.modifiedNs) % COARSE_NS === 0n;
  const shift = BigInt(facts.modifiedNs) - BigInt(stamp.modifiedNs);
  const hasDate = (isCoarse ? shift % ZONE_STEP_NS : shift) === 0n;
  const hasSize = facts.size === stamp.size;
  if (hasSize && hasDate && !isCoarse && hasInode(facts, stamp)) return "ours";
  // FAT numbers its files anew at each mount, and so does a restore from a backup.
  if (hasSize && (await readEdges(disk, path, facts.size).catch(ignore)) === stamp.edges)
    return hasDate ? "ours" : "edited";
  return hasInode(facts, stamp) ? "edited" : "gone";
}
