import { nameFromUrl, safeFileName } from "../../../../shared/file-name";
import type { DownloadRecord } from "../../store/record";

/** What a remote folder is called on the disk: the last part of its link, or else its host. */
export function folderNameOf({ url, name, nameFrom, detail }: DownloadRecord): string {
  if (nameFrom === "user" || detail.kind === "folder") return name;
  const { pathname, hostname } = new URL(url);
  const path = pathname.replace(/\/index\.\w+$/i, "/");
  return /^(?:\/|~|%2f)*$/i.test(path)
    ? safeFileName(hostname)
    : nameFromUrl(new URL(path, url).href);
}
