import { join } from "node:path";
import { numberedName } from "../../../shared/file-name";
import { THERE_ALREADY } from "../../../shared/model";
import type { FileFacts } from "../disk/disk";
import { readBlocks, readExactly, withFile } from "../disk/io";
import { stampOf } from "../disk/stamp";
import { ignore } from "../system-error";
import { deletePart } from "./folder";
import type { PartOwner } from "./owner";

/** Downloads that failed leave gaps in a list's numbers. */
const WIDEST_GAP = 3;

/** The files, of `size` bytes if that is given, that have a download's name, or a numbered form of it. */
export async function* namesakesOnDisk(
  { disk, record }: PartOwner,
  size?: number,
): AsyncGenerator<{ name: string; facts: FileFacts }> {
  for (let number = 0, last = -1; number - last <= WIDEST_GAP; number++) {
    const name = numberedName(record.name, number);
    const facts = await disk.lstat(join(record.dir, name)).catch(ignore);
    if (facts) last = number;
    if (facts?.isFile && facts.size === (size ?? facts.size)) yield { name, facts };
  }
}

/** The name of a file in the folder that holds the very same bytes as the one at `path`. */
export async function identicalFile(
  owner: PartOwner,
  path: string,
  size: number,
): Promise<string | undefined> {
  const { disk, record, signal } = owner;
  const equals = (name: string): Promise<boolean> =>
    withFile(disk, path, "r", (own) =>
      withFile(disk, join(record.dir, name), "r", async (other) => {
        let at = 0;
        for await (const block of readBlocks(own, [0, size], { signal, onProgress: ignore }))
          if (!block.equals(await readExactly(other, [at, (at += block.length)]))) return false;
        return true;
      }),
    );
  for await (const { name } of namesakesOnDisk(owner, size))
    if (await equals(name).catch(ignore)) return name;
  signal.throwIfAborted();
  return undefined;
}

/** Makes a file that was there already the download's result. */
export async function settleFor(owner: PartOwner, name: string): Promise<void> {
  const { disk, record } = owner;
  const stamp = await stampOf(disk, join(record.dir, name));
  Object.assign(record, { chunks: [], sealed: null });
  if (record.part) await owner.saveDurably();
  await deletePart(disk, record);
  Object.assign(record, { name, stamp, finalSize: stamp.size, wasThere: true });
  owner.announce(THERE_ALREADY);
}
