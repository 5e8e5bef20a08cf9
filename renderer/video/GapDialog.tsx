import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import { call } from "../ipc";
import { problemOf } from "../problems/problem-of";
import { FormDialog } from "../ui/Dialog";

export function GapDialog({ download }: { download: Download }): ReactNode {
  return (
    <FormDialog
      title="Save with a gap?"
      size="small"
      role="alertdialog"
      submitLabel="Save with a gap"
      onSubmit={() => call("edit", { id: download.id, changes: { allowGaps: true } })}
    >
      <p className="prose">{problemOf(download)?.message}</p>
      <p>
        The video will freeze, skip or fall silent wherever a segment is missing. A gap cannot be
        filled in later, except by downloading the whole video again.
      </p>
    </FormDialog>
  );
}
