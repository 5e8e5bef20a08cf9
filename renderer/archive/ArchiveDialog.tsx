import { type ReactNode, useEffect, useState } from "react";
import { nameFromUrl } from "../../shared/file-name";
import type { ArchiveEntry } from "../../shared/model";
import { messageOf } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { bytes, count } from "../format";
import { call } from "../ipc";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { Picker } from "../ui/Picker";
import { type PickerItem, usePicks } from "../ui/use-picks";

type Member = PickerItem & ArchiveEntry;

const NONE: Member[] = [];

const toMember = (entry: ArchiveEntry): Member => ({
  ...entry,
  name: entry.path,
  detail: bytes(entry.size),
  flag: entry.problem?.message,
  isDisabled: entry.problem !== null,
});

function useListing(request: AddRequest): { members?: Member[]; error?: string } {
  const [listing, setListing] = useState<{ members?: Member[]; error?: string }>({});
  useEffect(() => {
    call("listArchive", request).then(
      (entries) => setListing({ members: entries.map(toMember) }),
      (error: unknown) => setListing({ error: messageOf(error) }),
    );
  }, [request]);
  return listing;
}

interface ArchiveDialogProps {
  request: AddRequest;
  onAdded: (() => void) | undefined;
}

export function ArchiveDialog({ request, onAdded }: ArchiveDialogProps): ReactNode {
  const { members, error } = useListing(request);
  const picks = usePicks(members ?? NONE, () => false);
  const { chosen } = picks;
  const transfer = chosen.reduce((sum, { compressedSize }) => sum + compressedSize, 0);

  async function add(submitter: string | null): Promise<void> {
    // A name, a size and hashes describe the archive, not what is in it.
    const { name: _name, checksum: _checksum, pieces: _pieces, size: _size, ...source } = request;
    const paths = chosen.map(({ path }) => path);
    const adding =
      submitter === "whole"
        ? call("add", [request])
        : call("addMembers", { request: source, paths });
    reveal(await adding);
    onAdded?.();
  }

  return (
    <FormDialog
      title={`Contents of ${nameFromUrl(request.url)}`}
      size="large"
      submitLabel={chosen.length > 0 ? `Download ${count(chosen.length, "file")}` : "Download"}
      canSubmit={chosen.length > 0}
      onSubmit={add}
      extras={
        <Button type="submit" value="whole">
          Download whole archive
        </Button>
      }
    >
      <ErrorText>{error ?? null}</ErrorText>
      {members && members.length > 0 && (
        <Picker label="Files in the archive" picks={picks} autoFocus />
      )}
      <p className="hint" role="status">
        {!members && !error && "Reading the list of files…"}
        {members?.length === 0 && "The archive is empty."}
        {members?.length
          ? chosen.length > 0
            ? `About ${bytes(transfer)} will be transferred.`
            : "Only the files that you tick are transferred."
          : null}
      </p>
    </FormDialog>
  );
}
