import type { BrowserLink } from "../../shared/browser";
import { safeFileName } from "../../shared/file-name";
import { type Download, type DownloadId, hasLapsed } from "../../shared/model";
import type { Engine } from "../engine/api";
import { ignore } from "../engine/system-error";

interface Click {
  page?: string;
  name: string | undefined;
  size: number | null;
  isVideo: boolean;
}

const placeOf = (page: string | null = null): string | undefined => page?.replace(/#.*/, "");

/** The download that a click may be meant to renew. Where it holds bytes, the engine then proves that. */
export function findLapsed(engine: Engine, click: Click): Download | undefined {
  const name = click.name && safeFileName(click.name);
  return engine.list().find((download) => {
    if (!hasLapsed(download) || download.walk || (download.video !== null) !== click.isVideo)
      return false;
    const isFromPage = click.page !== undefined && placeOf(download.page) === placeOf(click.page);
    if (click.isVideo) return isFromPage;
    if (download.doneBytes === 0 || click.size === null)
      return isFromPage && download.name === name;
    return download.size === click.size && (isFromPage || download.name === name);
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
