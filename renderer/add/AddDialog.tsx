import "./AddDialog.css";
import { FolderSearch, MonitorCog } from "lucide-react";
import { type ReactNode, use, useEffect, useEffectEvent, useMemo, useState } from "react";
import { isPost } from "../../shared/duplicates";
import { nameFromUrl } from "../../shared/file-name";
import type { FoundLinks } from "../../shared/ipc";
import type { AddRequest } from "../../shared/request";
import { LINK_STARTS } from "../../shared/schemes";
import { namesManifest } from "../../shared/video";
import { isZip } from "../commands/commands";
import { ChecksumField, MirrorsField, TransferFields } from "../edit/option-fields";
import { BLANK_OPTIONS, changesIn, PER_FILE_BLANKS } from "../edit/options";
import { count } from "../format";
import { useSettings } from "../store/desktop";
import { openDialog } from "../store/dialogs";
import { useQueue } from "../store/queue";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { CloseDialog, FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { FolderField, TextArea, TextField } from "../ui/fields";
import { submitOnEnter } from "../ui/keys";
import { Picker } from "../ui/Picker";
import { useForm } from "../ui/use-form";
import { usePicks } from "../ui/use-picks";
import { useTask } from "../ui/use-task";
import { addLinks } from "./add-links";
import { candidatesOf, withOptions } from "./candidates";
import { FilePreview } from "./FilePreview";
import { Remarks, Skipped } from "./Findings";
import { FreeSpace } from "./FreeSpace";
import { type Saving, SavingFields } from "./SavingFields";
import { showAdded } from "./show-added";
import { useFoundLinks } from "./use-found-links";
import { usePreviews } from "./use-previews";

const WHAT_WORKS = "One or many, a pattern such as part[01-20].rar, or a “Copy as cURL” command.";
const NO_LINK_YET = `No link yet. Links start with ${LINK_STARTS}.`;

export function AddDialog({ given, text = "" }: { given?: FoundLinks; text?: string }): ReactNode {
  const close = use(CloseDialog);
  const { downloadDir, useCategoryFolders } = useSettings();
  const links = useFoundLinks(given, text);
  const [options, bind] = useForm(BLANK_OPTIONS);
  const [saving, setSaving] = useState<Saving>({});
  const browsing = useTask();
  // Typed data makes the link a POST, which repeats no download.
  const hasTypedBody = links.requests.length === 1 && options.body.trim() !== "";
  const candidates = useMemo(
    () => candidatesOf(links.requests, hasTypedBody ? [] : useQueue.getState().byId.values()),
    [links.requests, hasTypedBody],
  );
  const isMany = candidates.length > 1;
  const only = isMany ? undefined : candidates[0];
  const bringsBody = only !== undefined && isPost(only.request);
  const isManifest =
    only !== undefined &&
    !bringsBody &&
    !hasTypedBody &&
    (namesManifest(only.name) || namesManifest(nameFromUrl(only.request.url)));
  const picks = usePicks(candidates, ({ duplicate }) => !isMany || !duplicate);
  const total = picks.chosen.length;
  const single = bringsBody || hasTypedBody ? undefined : only;
  const previews = usePreviews();
  const preview = single && previews.byLink.get(single.request.url);
  const lookUp = (): void =>
    browsing.run(async () => {
      const [request] = chosenRequests();
      if (request) previews.start({ ...request, dir: undefined, name: single?.request.name });
    });
  // Half a typed link, or one that merely lay on the clipboard, must not be asked for unbidden.
  const isMeant = links.isPasted && !!single && !single.request.proxy && !single.duplicate;
  const lookUpOnce = useEffectEvent(() => preview ?? lookUp());
  useEffect(() => {
    if (isMeant) lookUpOnce();
  }, [isMeant, single?.request.url]);

  function chosenRequests(): AddRequest[] {
    const changes = changesIn(isMany ? { ...options, ...PER_FILE_BLANKS } : options, BLANK_OPTIONS);
    return picks.chosen.map(({ request }) => ({ ...withOptions(request, changes), ...saving }));
  }
  async function add(submitter: string | null): Promise<void> {
    const pause = (request: AddRequest): AddRequest => ({ ...request, paused: true });
    const requests = submitter === "paused" ? chosenRequests().map(pause) : chosenRequests();
    const ids = await addLinks(requests, links.batch, await previews.ids());
    // Whoever has passed over the button for a video's choices is not asked again.
    if (isManifest) reveal(ids);
    else showAdded(ids);
  }
  async function browse(): Promise<void> {
    const [request] = chosenRequests();
    if (!request) return;
    previews.discard(request.url);
    openDialog({ kind: "archive", request, onAdded: close });
  }
  async function chooseQuality(): Promise<void> {
    const [request] = chosenRequests();
    if (!request) return;
    previews.discard(request.url);
    openDialog({ kind: "video", subject: { request, onAdded: close } });
  }

  return (
    <FormDialog
      title="Add links"
      size={isMany ? "large" : "medium"}
      submitLabel={isMany ? `Download ${count(total, "file")}` : "Download"}
      canSubmit={total > 0}
      busyText={preview && "Adding…"}
      onSubmit={add}
      extras={
        <>
          <Button type="submit" value="paused" disabled={total === 0}>
            Add paused
          </Button>
          {only && isZip(only.name) && !bringsBody && !hasTypedBody && (
            <Button icon={FolderSearch} onClick={() => browsing.run(browse)}>
              Browse contents
            </Button>
          )}
          {isManifest && (
            <Button icon={MonitorCog} onClick={() => browsing.run(chooseQuality)}>
              Choose quality
            </Button>
          )}
        </>
      }
    >
      {links.isTyped ? (
        <TextArea
          label="Links"
          hint={
            links.text.trim() && candidates.length + links.skipped.length === 0
              ? NO_LINK_YET
              : WHAT_WORKS
          }
          placeholder="https://"
          rows={3}
          autoFocus
          value={links.text}
          onChange={links.setText}
          onFocus={({ target }) => target.value === text && target.select()}
          onPaste={links.onPaste}
          onKeyDown={submitOnEnter}
        />
      ) : (
        only && (
          <TextField label="Link" readOnly autoFocus value={only.detail} onChange={links.setText} />
        )
      )}
      <ErrorText>{links.error ?? browsing.error}</ErrorText>
      {single && (
        <FilePreview
          name={single.name}
          preview={preview}
          isManifest={isManifest}
          onLookUp={lookUp}
        />
      )}
      {only && <Remarks candidate={only} />}
      {isMany && <Picker label="Links found" picks={picks} autoFocus={!links.isTyped} />}
      <Skipped
        skipped={links.skipped}
        isOpen={!isMany || (links.skipped.length <= 2 && links.skipped.every(({ link }) => link))}
      />
      {!isMany && (
        <TextField
          label="Name"
          placeholder={
            isManifest
              ? "Taken from the link"
              : (preview?.download?.name ?? only?.name ?? "As the server names it")
          }
          dir="auto"
          {...bind("name")}
        />
      )}
      <FolderField
        label="Folder"
        placeholder={downloadDir}
        hint={
          <>
            <FreeSpace
              dir={
                options.dir.trim() || (only?.request.dir ?? preview?.download?.dir ?? downloadDir)
              }
              needed={preview?.download?.size ?? 0}
            />
            {useCategoryFolders && " Left empty, each file goes to its category's folder."}
          </>
        }
        {...bind("dir")}
      />
      {!isMany && (!isManifest || options.checksum) && <ChecksumField bind={bind} />}
      <details>
        <summary>More options</summary>
        <div className="stack">
          <SavingFields value={saving} onChange={setSaving} />
          {!isMany && !isManifest && <MirrorsField bind={bind} />}
          <TransferFields bind={bind} />
          {!isMany && (
            <TextArea
              label="POST data"
              hint="Sent once, and not shown again."
              placeholder={
                bringsBody
                  ? "The command's own, unless you type other data"
                  : "name=value&other=value"
              }
              {...bind("body")}
            />
          )}
        </div>
      </details>
    </FormDialog>
  );
}
