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

/** The names in a folder that may stand for each other on a disk, once they are made safe and numbered. */
export function namesakesAmong(names: readonly string[]): Set<string> {
  const first = new Map<string, string>();
  const namesakes = new Set<string>();
  for (const name of names) {
    const key = safeFileName(name)
      .replace(/ \(\d+\)/g, "")
      .toLowerCase();
    const other = first.get(key);
    if (other === undefined) first.set(key, name);
    else namesakes.add(other).add(name);
  }
  return namesakes;
}
