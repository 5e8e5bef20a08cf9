import type { BrowserLink } from "../../shared/browser";
import { nameFromUrl, safeFileName } from "../../shared/file-name";
import { type Download, type DownloadId, hasLapsed } from "../../shared/model";
import type { Engine } from "../engine/api";
import { ignore } from "../engine/system-error";

interface Click {
  page?: string;
  link: BrowserLink | undefined;
  size: number | null;
  isVideo: boolean;
}

const placeOf = (page: string | null = null): string | undefined => page?.replace(/#.*/, "");

/**
 * The download that a click may be meant to renew. Where it holds bytes, the engine then compares
 * samples. Those cannot tell the volumes of an archive apart, so a file must have its name too.
 */
export function findLapsed(
  engine: Engine,
  { page, link, size, isVideo }: Click,
): Download | undefined {
  if (!link) return undefined;
  const name = link.name ? safeFileName(link.name) : nameFromUrl(link.url);
  return engine.list().find((download) => {
    if (!hasLapsed(download) || download.walk || (download.video !== null) !== isVideo)
      return false;
    const isFromPage = page !== undefined && placeOf(download.page) === placeOf(page);
    const isBlank = download.doneBytes === 0;
    if (isVideo)
      return (
        isFromPage && (!isBlank || new URL(download.url).pathname === new URL(link.url).pathname)
      );
    return (
      download.name === name && (isBlank || size === null ? isFromPage : download.size === size)
    );
  });
}

/** Whether the link has proved to have the download's file, which then goes on. */
export async function renew(
  engine: Engine,
  id: DownloadId,
  { url, headers }: BrowserLink,
  signal: AbortSignal,
): Promise<boolean> {
  const callOff = (): void => void engine.pause([id]).catch(ignore);
  signal.addEventListener("abort", callOff);
  try {
    await engine.relink(id, { url, headers });
    return true;
  } catch {
    return false;
  } finally {
    signal.removeEventListener("abort", callOff);
  }
}
