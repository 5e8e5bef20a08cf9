import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import type { Problem } from "../../shared/problems";
import { call } from "../ipc";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";

export function TakeOverDialog(props: { download: Download; problem: Problem }): ReactNode {
  const { download, problem } = props;
  const answer = (submitter: string | null): Promise<void> =>
    call("edit", { id: download.id, changes: { takeOver: submitter ? "never" : "always" } });
  return (
    <FormDialog
      title="Continue the earlier download?"
      submitLabel="Continue it"
      onSubmit={answer}
      extras={
        <Button type="submit" value="separately">
          Download separately
        </Button>
      }
    >
      <p className="prose">{problem.message}</p>
      <p className="hint">
        Continuing keeps what has arrived and leaves one download in the list. A separate download
        starts from the beginning.
      </p>
    </FormDialog>
  );
}
