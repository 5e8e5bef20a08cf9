import type { Download } from "./model";

/** A folder's walk, or one of the files that it has found. */
export const belongsToFolder = ({ group }: Pick<Download, "group">): boolean =>
  group?.kind === "folder";

export const isFolderFile = (download: Download): boolean =>
  belongsToFolder(download) && !download.walk;
