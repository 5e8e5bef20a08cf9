import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { isPost } from "../../shared/duplicates";
import type { Download } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import { SENDS_FORM } from "../add/candidates";
import { readTyped } from "../add/use-found-links";
import { bytes } from "../format";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { FormDialog } from "../ui/Dialog";
import { TextArea } from "../ui/fields";
import { submitOnEnter } from "../ui/keys";
import { Remark } from "../ui/Remark";
import { renewalOf } from "./renewal";

export function NewLinkDialog(props: { download: Download; text?: string }): ReactNode {
  const { id, name, doneBytes } = props.download;
  const [text, setText] = useState(props.text ?? "");
  const { requests, skipped, error } = useMemo(() => readTyped(text), [text]);
  const promise = `Sluice checks that it is the same file, and goes on from ${bytes(doneBytes)}.`;

  // Leaving the dialog calls a check off: the engine takes back a link that it is stopped from trying.
  const isChecking = useRef(false);
  useEffect(
    () => () => {
      if (isChecking.current) attempt(call("pause", [id]));
    },
    [id],
  );

  async function relink(): Promise<void> {
    const [request, another] = requests;
    if (another) throw new SluiceError("bad-input", "That holds several links. Paste only one.");
    if (!request) {
      throw new SluiceError("bad-input", error ?? skipped[0]?.reason ?? "That holds no link.");
    }
    isChecking.current = true;
    await call("relink", { id, changes: renewalOf(request) }).finally(() => {
      isChecking.current = false;
    });
  }

  return (
    <FormDialog
      title={`New link for ${name}`}
      submitLabel="Continue"
      busyText="Checking the link…"
      canSubmit={text.trim() !== ""}
      onSubmit={relink}
    >
      <TextArea
        label="Link or “Copy as cURL” command"
        hint={doneBytes > 0 && promise}
        placeholder="https://"
        rows={3}
        autoFocus
        value={text}
        onChange={setText}
        onKeyDown={submitOnEnter}
      />
      {requests.some(isPost) && <Remark>{SENDS_FORM}</Remark>}
    </FormDialog>
  );
}
