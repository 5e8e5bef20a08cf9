import { Search } from "lucide-react";
import { createElement, type ReactNode } from "react";
import type { Download } from "../../shared/model";
import { bytes } from "../format";
import { asksQuestion, problemOf } from "../problems/problem-of";
import { Button } from "../ui/Button";
import { fileIcon } from "../ui/file-icons";
import { FileName } from "../ui/FileName";
import type { Preview } from "./use-previews";

function factsOf(download: Download, isManifest: boolean): string {
  const { size, resumable } = download;
  const problem = problemOf(download);
  if (problem?.code === "folder") return "A folder. You choose its files next.";
  if (problem?.code === "page-or-links") return "A web page. You choose from its links next.";
  if (problem) return problem.message;
  if (isManifest) return "A video, whose size depends on its quality.";
  const amount = size === null ? "Size unknown" : bytes(size);
  return `${amount} · ${resumable ? "Can resume" : "Cannot resume: a pause starts it again"}`;
}

interface Props {
  /** What the link itself suggests. */
  name: string;
  preview: Preview | undefined;
  isManifest: boolean;
  onLookUp: () => void;
}

/** What the server says of the one link that is being added. */
export function FilePreview({ name, preview, isManifest, onLookUp }: Props): ReactNode {
  const { download, error } = preview ?? {};
  const shownName = download?.name ?? name;
  const hasFailed = !!error || (!!download && !!problemOf(download) && !asksQuestion(download));
  const pending = preview ? "Asking the server…" : "The server has not been asked yet.";
  return (
    <div
      className="file-preview"
      role="group"
      aria-label="File"
      data-failed={hasFailed || undefined}
    >
      {createElement(fileIcon(shownName), { "aria-hidden": true })}
      <div role="status">
        <FileName name={shownName} className="file-preview-name" />
        <p className="hint">{error ?? (download ? factsOf(download, isManifest) : pending)}</p>
      </div>
      {(!preview || (hasFailed && download?.state.kind !== "waiting")) && (
        <Button icon={Search} onClick={onLookUp}>
          {hasFailed ? "Try again" : "Look up"}
        </Button>
      )}
    </div>
  );
}
