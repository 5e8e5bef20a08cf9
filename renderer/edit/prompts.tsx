import { type ReactNode, useState } from "react";
import type { Download } from "../../shared/model";
import { idsOf } from "../commands/actions";
import { bytes } from "../format";
import { call } from "../ipc";
import { FormDialog } from "../ui/Dialog";
import { TextField } from "../ui/fields";
import { isRecording } from "../video/recording";

export function RenameDialog({ download }: { download: Download }): ReactNode {
  const [name, setName] = useState(download.name);
  return (
    <FormDialog
      title="Rename"
      size="small"
      submitLabel="Rename"
      canSubmit={name.trim() !== ""}
      onSubmit={() => call("edit", { id: download.id, changes: { name: name.trim() } })}
    >
      <TextField
        label="Name"
        dir="auto"
        autoFocus
        value={name}
        onChange={setName}
        onFocus={({ target }) => {
          const dot = name.lastIndexOf(".");
          target.setSelectionRange(0, dot > 0 ? dot : name.length);
        }}
      />
    </FormDialog>
  );
}

export function StartOverDialog({ downloads }: { downloads: Download[] }): ReactNode {
  const arrived = downloads.reduce((sum, { doneBytes }) => sum + doneBytes, 0);
  return (
    <FormDialog
      title="Start over?"
      size="small"
      role="alertdialog"
      submitLabel="Start over"
      onSubmit={() => call("startOver", idsOf(downloads))}
    >
      {downloads.some(isRecording) ? (
        <p>The {bytes(arrived)} so far will be dropped. What was live cannot be recorded again.</p>
      ) : (
        <p>The {bytes(arrived)} so far will be dropped and downloaded again.</p>
      )}
    </FormDialog>
  );
}
