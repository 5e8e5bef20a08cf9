import type { ReactNode } from "react";
import { batchFor } from "../../shared/batch";
import type { Download, DownloadId, PageLink } from "../../shared/model";
import { savePage } from "../commands/actions";
import { count, shortLink } from "../format";
import { call } from "../ipc";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { Picker } from "../ui/Picker";
import { useAnswer } from "../ui/use-answer";
import { type PickerItem, usePicks } from "../ui/use-picks";
import { filesFirst } from "./files-first";

type Choice = PickerItem & PageLink;

const NONE: Choice[] = [];
const SAVE = "Save the page";

async function listChoices(id: DownloadId): Promise<Choice[]> {
  const links = await call("listPage", id);
  return filesFirst(links).map((link) => ({ ...link, detail: shortLink(link.url) }));
}

function outlook(choices: Choice[] | undefined): string {
  if (!choices) return "Reading the page…";
  if (choices.length === 0) return "It has no links to download, but you can save the page itself.";
  return "Tick the links that you want, or save the page itself.";
}

export function PageDialog({ download }: { download: Download }): ReactNode {
  const { id, url } = download;
  const { value: choices, error } = useAnswer(listChoices, id);
  const picks = usePicks(choices ?? NONE, () => false);
  const urls = picks.chosen.map((choice) => choice.url);
  const isBare = choices?.length === 0;
  const downloadLabel = urls.length > 0 ? `Download ${count(urls.length, "file")}` : "Download";

  async function answer(submitter: string | null): Promise<void> {
    if (isBare || submitter === "page") await savePage(download);
    else reveal(await call("addFromPage", { id, urls, batch: batchFor(picks.chosen) }));
  }

  return (
    <FormDialog
      title="This link is a web page"
      size="large"
      submitLabel={isBare ? SAVE : downloadLabel}
      canSubmit={isBare || urls.length > 0}
      onSubmit={answer}
      extras={
        !isBare && (
          <Button type="submit" value="page">
            {SAVE}
          </Button>
        )
      }
    >
      <div>
        <p className="clip" title={url}>
          {shortLink(url)}
        </p>
        <p className="hint" role="status">
          {!error && outlook(choices)}
        </p>
      </div>
      <ErrorText>{error ?? null}</ErrorText>
      {choices && choices.length > 0 && (
        <Picker label="Links on the page" picks={picks} autoFocus />
      )}
    </FormDialog>
  );
}
