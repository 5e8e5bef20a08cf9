import type { ReactNode } from "react";
import type { DownloadDetails, Group } from "../../shared/model";
import { call } from "../ipc";
import { FormDialog } from "../ui/Dialog";
import { useForm } from "../ui/use-form";
import { TransferFields } from "./option-fields";
import { changesIn, optionsOf } from "./options";

/** `details` are those of one of the group's downloads, which the form starts from. */
export function EditGroupDialog(props: { group: Group; details: DownloadDetails }): ReactNode {
  const { group, details } = props;
  const before = optionsOf(details);
  const [options, bind] = useForm(before);
  return (
    <FormDialog
      title={`Options for ${group.name}`}
      submitLabel="Save"
      onSubmit={() => call("edit", { id: group.id, changes: changesIn(options, before) })}
    >
      <p className="hint">What you change here applies to each of its unfinished files.</p>
      <TransferFields bind={bind} />
    </FormDialog>
  );
}
