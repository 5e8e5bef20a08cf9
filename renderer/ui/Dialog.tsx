import "./Dialog.css";
import { X } from "lucide-react";
import { createContext, type FormEvent, type ReactNode, use } from "react";
import { Dialog as AriaDialog, Heading, Modal, ModalOverlay } from "react-aria-components";
import { Button, IconButton } from "./Button";
import { ErrorText } from "./ErrorText";
import { useTask } from "./use-task";

/** Closes the dialog that the caller is in. */
export const CloseDialog = createContext<() => void>(() => undefined);

interface DialogProps {
  title: string;
  size?: "small" | "medium" | "large";
  role?: "dialog" | "alertdialog";
  children: ReactNode;
}

export function Dialog({ title, size = "medium", role, children }: DialogProps): ReactNode {
  const close = use(CloseDialog);
  return (
    <ModalOverlay className="backdrop" isOpen onOpenChange={close}>
      <Modal className={`modal ${size}`}>
        <AriaDialog className="dialog" role={role}>
          <div className="dialog-title">
            <Heading slot="title" className="clip">
              <bdi>{title}</bdi>
            </Heading>
            <IconButton label="Close" icon={X} onClick={close} />
          </div>
          {children}
        </AriaDialog>
      </Modal>
    </ModalOverlay>
  );
}

/** For a form that has found that it must ask for more. */
export const STAY_OPEN: unique symbol = Symbol("stay open");

interface FormDialogProps extends DialogProps {
  submitLabel: string;
  /** Where “Cancel” could be taken to mean the download. */
  cancelLabel?: string;
  canSubmit?: boolean;
  /** The dialog closes when this succeeds, unless with `STAY_OPEN`, and shows the error when it throws. */
  onSubmit: (submitter: string | null) => Promise<unknown>;
  /** Further buttons. The `value` of one that submits is passed to `onSubmit`. */
  extras?: ReactNode;
  /** Shown while `onSubmit` runs, where that can take a while. */
  busyText?: string;
}

export function FormDialog(props: FormDialogProps): ReactNode {
  const {
    submitLabel,
    cancelLabel = "Cancel",
    canSubmit = true,
    onSubmit,
    extras,
    busyText,
    children,
    ...dialog
  } = props;
  const close = use(CloseDialog);
  const task = useTask();

  function submit(event: FormEvent): void {
    event.preventDefault();
    const { nativeEvent } = event;
    const submitter = nativeEvent instanceof SubmitEvent ? nativeEvent.submitter : null;
    const extra = submitter?.getAttribute("value") ?? null;
    if (task.busy || (!canSubmit && extra === null)) return;
    task.run(async () => {
      if ((await onSubmit(extra)) !== STAY_OPEN) close();
    });
  }

  return (
    <Dialog {...dialog}>
      <form className="dialog-form" onSubmit={submit} onChange={task.clear} aria-busy={task.busy}>
        {/* Enter presses a form's first submit button, which must not be one of the extras. */}
        <button type="submit" hidden />
        <div className="dialog-body">{children}</div>
        <ErrorText>{task.error}</ErrorText>
        <div className="dialog-buttons">
          {extras}
          <span className="spring hint" role={busyText && "status"}>
            {task.busy && busyText}
          </span>
          <Button onClick={close}>{cancelLabel}</Button>
          <Button
            type="submit"
            look="primary"
            disabled={!canSubmit}
            aria-disabled={task.busy || undefined}
          >
            {submitLabel}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
