import type { ReactNode } from "react";
import { SECOND } from "../../shared/units";
import { duration } from "../format";
import { call } from "../ipc";
import { useDesktop } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { CloseDialog, Dialog } from "../ui/Dialog";
import { useNow } from "../ui/use-now";

const WORDS = {
  quit: ["Sluice will quit", "Quit now"],
  sleep: ["The computer will sleep", "Sleep now"],
  "shut-down": ["The computer will shut down", "Shut down now"],
} as const;

const cancel = (): void => attempt(call("setFinalAction", "nothing"));

export function FinaleDialog(): ReactNode {
  const { action, at } = useDesktop((desktop) => desktop.finale);
  const now = useNow(at === null ? null : SECOND);
  if (at === null || action === "nothing") return null;
  const [outlook, hurry] = WORDS[action];
  return (
    <CloseDialog value={cancel}>
      <Dialog title="The queue is done" size="small" role="alertdialog">
        <p className="dialog-body" role="timer">
          {outlook} in {duration((at - now) / SECOND)}.
        </p>
        <div className="dialog-buttons">
          <span className="spring" />
          <Button onClick={() => attempt(call("runFinalActionNow"))}>{hurry}</Button>
          {/* The dialog comes unbidden, so a key that was meant for something else must cancel. */}
          <Button look="primary" autoFocus onClick={cancel}>
            Cancel
          </Button>
        </div>
      </Dialog>
    </CloseDialog>
  );
}
