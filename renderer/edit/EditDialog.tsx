import type { ReactNode } from "react";
import type { DownloadDetails } from "../../shared/model";
import { call } from "../ipc";
import { FormDialog } from "../ui/Dialog";
import { FolderField, TextField } from "../ui/fields";
import { useForm } from "../ui/use-form";
import { ChecksumField, MirrorsField, TransferFields } from "./option-fields";
import { changesIn, optionsOf } from "./options";

export function EditDialog({ details }: { details: DownloadDetails }): ReactNode {
  const before = optionsOf(details);
  const [options, bind] = useForm(before);
  const { id, video } = details.download;
  return (
    <FormDialog
      title="Edit download"
      submitLabel="Save"
      onSubmit={() => call("edit", { id, changes: changesIn(options, before) })}
    >
      <TextField
        label="Link"
        hint={
          before.headers && "A link to another server drops the headers, unless you edit them too."
        }
        autoFocus
        required
        {...bind("url")}
      />
      <div className="columns">
        <TextField label="Name" dir="auto" required {...bind("name")} />
        <FolderField label="Folder" {...bind("dir")} />
      </div>
      {(!video || before.checksum) && <ChecksumField bind={bind} />}
      {!video && <MirrorsField bind={bind} />}
      <TransferFields bind={bind} />
    </FormDialog>
  );
}
