import { type ReactNode, useState } from "react";
import { algorithmName, parseChecksum } from "../../shared/checksum";
import type { DownloadDetails } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import { call } from "../ipc";
import { FormDialog } from "../ui/Dialog";
import { TextArea } from "../ui/fields";
import { submitOnEnter } from "../ui/keys";
import { problemOf } from "./problem-of";

/** Corrects the checksum that a whole file has failed. */
export function ChecksumDialog({
  details: { download, checksum },
}: {
  details: DownloadDetails;
}): ReactNode {
  const [text, setText] = useState(checksum?.hex ?? "");

  async function check(): Promise<void> {
    const corrected = parseChecksum(text);
    if (corrected.hex === checksum?.hex)
      throw new SluiceError("bad-input", "That is the checksum that the file does not match.");
    await call("edit", { id: download.id, changes: { checksum: corrected } });
  }

  return (
    <FormDialog
      title={`Checksum for ${download.name}`}
      submitLabel="Check again"
      canSubmit={text.trim() !== ""}
      onSubmit={check}
    >
      <p>{problemOf(download)?.message}</p>
      <TextArea
        label={checksum ? `Checksum (was ${algorithmName(checksum.algorithm)})` : "Checksum"}
        hint="The bytes that have arrived are checked against it, and are not downloaded again."
        placeholder="MD5, SHA-1, SHA-256 or SHA-512"
        rows={2}
        autoFocus
        value={text}
        onChange={setText}
        onFocus={({ target }) => target.select()}
        onKeyDown={submitOnEnter}
      />
    </FormDialog>
  );
}
