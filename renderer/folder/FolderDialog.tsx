import type { ReactNode } from "react";
import type { DownloadDetails } from "../../shared/model";
import { savePage } from "../commands/actions";
import { COMMANDS } from "../commands/commands";
import { count, shortLink } from "../format";
import { call } from "../ipc";
import { reveal } from "../store/selection";
import type { Tree } from "../tree/tree";
import { TreePicker } from "../tree/TreePicker";
import { useTree } from "../tree/use-tree";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { Remark } from "../ui/Remark";
import { type Listing, useListing } from "./use-listing";

/** More would push the tree out of the dialog. */
const MOST_REMARKS = 3;

/** Says what the button will fetch, wherever the ticks alone do not. */
function outlook({ isFiltered }: Tree, { isComplete, error }: Listing): string {
  if (isComplete) {
    return isFiltered
      ? "Only ticked files that match the filter are downloaded."
      : "The files that are ticked are downloaded, in their folders.";
  }
  const start = error ? "The list is not complete." : "Still listing…";
  return isFiltered
    ? `${start} Only the ticked matches found so far are downloaded.`
    : `${start} Files found later in a ticked folder are downloaded too.`;
}

export function FolderDialog({ details }: { details: DownloadDetails }): ReactNode {
  const { download, choices } = details;
  const { id, url } = download;
  const state = useTree(choices.folder?.ticks ?? []);
  const listing = useListing(id, state);
  const { tree } = state;
  const { name, isComplete, unlisted, remarks, error } = listing;
  const { chosen } = tree.root.sums;
  const isCounted = isComplete || tree.isFiltered;
  const verb = download.walk ? "Choose" : "Download";

  async function answer(submitter: string | null): Promise<void> {
    if (submitter === "page") return savePage(download);
    const folder = { ...choices.folder, ticks: tree.ticks(isComplete && unlisted === 0) };
    await call("edit", { id, changes: { folder } });
    reveal([id]);
  }

  return (
    <FormDialog
      title={`Files in ${name ?? download.name}`}
      size="large"
      submitLabel={isCounted && chosen > 0 ? `${verb} ${count(chosen, "file")}` : verb}
      canSubmit={chosen > 0 || (!isCounted && tree.mayGainChosen)}
      onSubmit={answer}
      extras={
        COMMANDS.savePage.appliesTo(download) && (
          <Button type="submit" value="page">
            {COMMANDS.savePage.label}
          </Button>
        )
      }
    >
      <p className="clip hint" title={url}>
        {shortLink(url)}
      </p>
      <TreePicker
        label="Files in the folder"
        state={state}
        grows
        placeholder={isComplete ? "The folder is empty." : error ? "" : "Reading the folder…"}
      />
      <p className="hint" role="status">
        {outlook(tree, listing)}
        {download.walk && " What has already arrived is kept."}
      </p>
      <ErrorText>{error}</ErrorText>
      {remarks.length > 0 && (
        <Remark>
          {remarks.slice(0, MOST_REMARKS).join(" ")}
          {remarks.length > MOST_REMARKS && " More has been left out."}
        </Remark>
      )}
    </FormDialog>
  );
}
