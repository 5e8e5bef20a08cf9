import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import { COMMANDS } from "../commands/commands";
import { hasPartFile, remove, subjectOf } from "../commands/remove";
import { bytes, count } from "../format";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";

const KEEP = "keep";

export function RemoveDialog({
  downloads,
  ids,
}: {
  downloads: Download[];
  ids: string[];
}): ReactNode {
  const begun = downloads.filter(hasPartFile);
  const arrived = bytes(begun.reduce((sum, { doneBytes }) => sum + doneBytes, 0));
  const isOne = begun.length === 1;
  const folders = new Set(begun.map(({ dir }) => dir));
  const [folder] = folders;
  const hasFinished = downloads.some(({ state, walk }) => state.kind === "done" && !walk);
  return (
    <FormDialog
      title={`Remove ${subjectOf(downloads, ids)}?`}
      role="alertdialog"
      submitLabel={`Remove and delete ${arrived}`}
      onSubmit={(choice) =>
        remove(downloads, ids, { deleteData: false, deletePart: choice !== KEEP })
      }
      extras={
        <Button type="submit" value={KEEP} autoFocus>
          Remove, keep part {isOne ? "file" : "files"}
        </Button>
      }
    >
      <p>
        {downloads.length === 1
          ? "It is"
          : `${count(begun.length, "download")} ${isOne ? "is" : "are"}`}{" "}
        not finished, and cannot be continued once removed. The {arrived} so far are in{" "}
        {isOne ? "a .part file" : ".part files"} in{" "}
        {folders.size === 1 ? <bdi>{folder}</bdi> : count(folders.size, "folder")}.
        {downloads.some(COMMANDS.keepAnyway.appliesTo) &&
          " To save a file that failed its checksum, use Keep anyway instead."}
        {hasFinished && " Finished files stay where they are."}
      </p>
    </FormDialog>
  );
}
