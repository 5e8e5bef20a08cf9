import { type ReactNode, useEffect } from "react";
import { nameFromUrl } from "../../shared/file-name";
import type { ArchiveEntry } from "../../shared/model";
import type { AddRequest } from "../../shared/request";
import { downloadArchive } from "../commands/actions";
import { bytes, count } from "../format";
import { call } from "../ipc";
import { reveal } from "../store/selection";
import { TreePicker } from "../tree/TreePicker";
import { useTree } from "../tree/use-tree";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { useAnswer } from "../ui/use-answer";

const listArchive = (request: AddRequest): Promise<ArchiveEntry[]> => call("listArchive", request);

function outlook(
  entries: ArchiveEntry[] | undefined,
  paths: string[],
  isFiltered: boolean,
): string {
  if (!entries) return "Reading the list of files…";
  if (entries.length === 0) return "The archive is empty.";
  if (paths.length === 0) return "Only the files that you tick are transferred.";
  const chosen = new Set(paths);
  const transfer = entries.reduce(
    (sum, { path, compressedSize }) => sum + (chosen.has(path) ? compressedSize : 0),
    0,
  );
  const scope = isFiltered ? ", for the ticked files that match the filter" : "";
  return `About ${bytes(transfer)} will be transferred${scope}.`;
}

interface ArchiveDialogProps {
  request: AddRequest;
  onAdded: (() => void) | undefined;
}

export function ArchiveDialog({ request, onAdded }: ArchiveDialogProps): ReactNode {
  const { value: entries, error } = useAnswer(listArchive, request);
  const state = useTree([["", false]]);
  const { tree, redraw } = state;
  const paths = tree.chosen().map(({ path }) => path);
  useEffect(() => {
    for (const { path, size, problem } of entries ?? [])
      tree.add({ path, size, isFolder: false, flag: problem?.message });
    redraw();
  }, [entries, tree, redraw]);

  async function add(submitter: string | null): Promise<void> {
    // A name, a size and hashes describe the archive, not what is in it.
    const { name: _name, checksum: _checksum, pieces: _pieces, size: _size, ...source } = request;
    if (submitter === "whole") await downloadArchive(request);
    else reveal(await call("addMembers", { request: source, paths }));
    onAdded?.();
  }

  return (
    <FormDialog
      title={`Contents of ${nameFromUrl(request.url)}`}
      size="large"
      submitLabel={paths.length > 0 ? `Download ${count(paths.length, "file")}` : "Download"}
      canSubmit={paths.length > 0}
      onSubmit={add}
      extras={
        <Button type="submit" value="whole">
          Download whole archive
        </Button>
      }
    >
      <ErrorText>{error ?? null}</ErrorText>
      {tree.files > 0 && <TreePicker label="Files in the archive" state={state} />}
      <p className="hint" role="status">
        {!error && outlook(entries, paths, tree.isFiltered)}
      </p>
    </FormDialog>
  );
}
