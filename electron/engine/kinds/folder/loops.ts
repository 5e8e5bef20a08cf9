import { createHash } from "node:crypto";
import type { PendingFolder } from "../../store/details";
import { mayPass } from "../ask";
import type { Contents, FolderReader } from "./reader";

/** Fewer than the links that a system follows in one path, and more than a real tree repeats itself. */
const LAPS = 6;

/** What a folder is known by: its real path, or else what it lists. */
export const markOf = ({ realPath, children }: Contents): string =>
  createHash("sha256")
    .update(
      realPath ??
        JSON.stringify(children.map(({ name, size, isFolder }) => [name, size, isFolder])),
    )
    .digest("base64url")
    .slice(0, 11);

/**
 * Whether a folder is one of those above it. Over HTTP it may only look the same, as `lib/lib/` can,
 * so it must still do so after several more laps.
 */
export async function isLoop(
  reader: FolderReader,
  { trail }: PendingFolder,
  contents: Contents,
): Promise<boolean> {
  const mark = markOf(contents);
  const at = trail.lastIndexOf(mark);
  if (at < 0 || contents.realPath !== null) return at >= 0;
  const lap = contents.base
    .split("/")
    .slice(at - trail.length - 1)
    .join("/");
  const later = await reader.list(contents.base + lap.repeat(LAPS)).catch((error: unknown) => {
    reader.signal.throwIfAborted();
    if (mayPass(error)) throw error;
    return null;
  });
  return later !== null && markOf(later) === mark;
}
