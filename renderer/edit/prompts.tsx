import { type ReactNode, useState } from "react";
import { readLinks } from "../../shared/links";
import type { Download } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import type { DownloadEdit } from "../../shared/request";
import { idsOf } from "../commands/actions";
import { bytes } from "../format";
import { call } from "../ipc";
import { FormDialog } from "../ui/Dialog";
import { TextArea, TextField } from "../ui/fields";
import { submitOnEnter } from "../ui/keys";
import { LoginFields, useOptions } from "./option-fields";
import { BLANK_OPTIONS } from "./options";

interface Props {
  download: Download;
}

export function RenameDialog({ download }: Props): ReactNode {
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

/** A cURL command renews the cookies along with the link. */
function renewalIn(text: string): DownloadEdit {
  const { requests, skipped } = readLinks(text);
  const [request, another] = requests;
  if (another) throw new SluiceError("bad-input", "That holds several links. Paste only one.");
  if (!request) throw new SluiceError("bad-input", skipped[0]?.reason ?? "That holds no link.");
  const { url, headers, login } = request;
  return { url, ...(headers?.length ? { headers } : {}), ...(login ? { login } : {}) };
}

export function NewLinkDialog({ download }: Props): ReactNode {
  const [text, setText] = useState("");
  const { id, name, doneBytes } = download;
  const promise = `Sluice checks that it is the same file, and goes on from ${bytes(doneBytes)}.`;
  return (
    <FormDialog
      title={`New link for ${name}`}
      submitLabel="Continue"
      canSubmit={text.trim() !== ""}
      onSubmit={() => call("edit", { id, changes: renewalIn(text) })}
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
    </FormDialog>
  );
}

export function SignInDialog({ download }: Props): ReactNode {
  const [{ username, password }, bind] = useOptions(BLANK_OPTIONS);
  return (
    <FormDialog
      title={`Sign in to ${new URL(download.url).host}`}
      size="small"
      submitLabel="Sign in"
      canSubmit={username !== "" || password !== ""}
      onSubmit={() => call("edit", { id: download.id, changes: { login: { username, password } } })}
    >
      <LoginFields bind={bind} autoFocus />
      <p className="hint">Sent to this server alone, and forgotten when the download ends.</p>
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
      <p>The {bytes(arrived)} so far will be dropped and downloaded again.</p>
    </FormDialog>
  );
}
