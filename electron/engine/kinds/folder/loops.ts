import { createHash } from "node:crypto";
import type { PendingFolder } from "../../store/details";
import { isWorthRetrying } from "../ask";
import type { Contents, FolderReader } from "./reader";

/** Fewer than the links that a system follows in one path, and more than a real tree repeats itself. */
const LAPS = 6;

const HASH_LENGTH = 11;

const hashOf = (value: unknown): string =>
  createHash("sha256").update(JSON.stringify(value)).digest("base64url").slice(0, HASH_LENGTH);

const listingOf = ({ children }: Contents): string =>
  hashOf(children.map(({ name, size, isFolder }) => [name, size, isFolder]));

/** What a folder is known by: what it lists, and then its real path if the server tells one. */
export const markOf = (contents: Contents): string =>
  listingOf(contents) + (contents.realPath === null ? "" : hashOf(contents.realPath));

/**
 * Whether a folder is one of those above it. HTTP and some FTP servers hide symbolic links. There it
 * may only look the same, as `lib/lib/` can, so it must still do so after several more laps.
 */
export async function isLoop(
  reader: FolderReader,
  { trail }: PendingFolder,
  contents: Contents,
): Promise<boolean> {
  const { realPath, base } = contents;
  if (realPath !== null && trail.some((mark) => mark.slice(HASH_LENGTH) === hashOf(realPath)))
    return true;
  const listing = listingOf(contents);
  const at = trail.findLastIndex((mark) => mark.startsWith(listing));
  if (at < 0) return false;
  const lap = base
    .split("/")
    .slice(at - trail.length - 1)
    .join("/");
  const later = await reader.list(base + lap.repeat(LAPS)).catch((error: unknown) => {
    reader.signal.throwIfAborted();
    if (isWorthRetrying(error)) throw error;
    return null;
  });
  return later !== null && listingOf(later) === listing;
}
