import type { ReactNode } from "react";
import { nameFromUrl } from "../../shared/file-name";
import type { ArchiveEntry } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { downloadArchive } from "../commands/actions";
import { bytes, count } from "../format";
import { call } from "../ipc";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { Picker } from "../ui/Picker";
import { useAnswer } from "../ui/use-answer";
import { type PickerItem, usePicks } from "../ui/use-picks";

type Member = PickerItem & ArchiveEntry;

const NONE: Member[] = [];

const byName = new Intl.Collator(undefined, { numeric: true });

const toMember = (entry: ArchiveEntry): Member => ({
  ...entry,
  name: entry.path,
  detail: bytes(entry.size),
  flag: entry.problem?.message,
  isDisabled: entry.problem !== null,
});

async function listMembers(request: AddRequest): Promise<Member[]> {
  const entries = await call("listArchive", request);
  return entries.map(toMember).sort((a, b) => byName.compare(a.name, b.name));
}

function outlook(members: Member[] | undefined, chosen: Member[]): string {
  if (!members) return "Reading the list of files…";
  if (members.length === 0) return "The archive is empty.";
  if (chosen.length === 0) return "Only the files that you tick are transferred.";
  const transfer = chosen.reduce((sum, { compressedSize }) => sum + compressedSize, 0);
  return `About ${bytes(transfer)} will be transferred.`;
}

interface ArchiveDialogProps {
  request: AddRequest;
  onAdded: (() => void) | undefined;
}

export function ArchiveDialog({ request, onAdded }: ArchiveDialogProps): ReactNode {
  const { value: members, error } = useAnswer(listMembers, request);
  const picks = usePicks(members ?? NONE, () => false);
  const { chosen } = picks;

  async function add(submitter: string | null): Promise<void> {
    // A name, a size and hashes describe the archive, not what is in it.
    const { name: _name, checksum: _checksum, pieces: _pieces, size: _size, ...source } = request;
    const paths = chosen.map(({ path }) => path);
    if (submitter === "whole") await downloadArchive(request);
    else reveal(await call("addMembers", { request: source, paths }));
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
        {!error && outlook(members, chosen)}
      </p>
    </FormDialog>
  );
}
