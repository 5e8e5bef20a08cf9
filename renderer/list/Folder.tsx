import type { ReactNode } from "react";
import { useDesktop } from "../store/desktop";
import { shortFolder } from "../store/group-totals";

/** A path is cut at its start, since its end tells it from others. */
export function Folder({ dir }: { dir: string }): ReactNode {
  const downloadDir = useDesktop(({ settings }) => settings.downloadDir);
  return (
    <span className="clip path" title={dir}>
      <bdi>{shortFolder(dir, downloadDir)}</bdi>
    </span>
  );
}
