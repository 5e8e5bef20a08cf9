import { BATCH_FROM, batchNamed } from "./batch";
import type { FoundLinks } from "./ipc";
import { readLinks } from "./links";
import { messageOf } from "./problems";

type NamedFile = [name: string, read: () => Promise<Uint8Array>];

/** The links of several files. A file that yields none is listed as skipped, with the reason. */
export async function gatherLinks(files: readonly NamedFile[]): Promise<FoundLinks> {
  const all: FoundLinks[] = [];
  for (const [fileName, read] of files) {
    const skip = (reason: string): FoundLinks => ({
      requests: [],
      skipped: [{ text: fileName, reason }],
    });
    try {
      const found = readLinks(await read(), { fileName });
      const isEmpty = found.requests.length + found.skipped.length === 0;
      if (found.requests.length >= BATCH_FROM) found.batch ??= batchNamed(fileName || "Links");
      all.push(isEmpty ? skip("It holds no links.") : found);
    } catch (error) {
      all.push(skip(messageOf(error)));
    }
  }
  const batch = all.length === 1 ? all[0]?.batch : undefined;
  return {
    ...(batch && { batch }),
    requests: all.flatMap(({ requests }) => requests),
    skipped: all.flatMap(({ skipped }) => skipped),
  };
}
