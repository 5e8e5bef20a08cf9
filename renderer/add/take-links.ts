import { duplicateFinder, isPost } from "../../shared/duplicates";
import { nameFromUrl } from "../../shared/file-name";
import type { FoundLinks, SkippedLink, Taken } from "../../shared/ipc";
import type { AddRequest } from "../../shared/request";
import { LINK_STARTS } from "../../shared/schemes";
import { SECOND } from "../../shared/units";
import { count } from "../format";
import { openDialog, replaceDialog, useDialogs } from "../store/dialogs";
import { attempt, showToast } from "../store/messages";
import { useQueue } from "../store/queue";
import { addLinks } from "./add-links";
import { showAdded } from "./show-added";

/** More than this open the picker. */
const FEW = 5;

function needsALook({ requests, skipped }: FoundLinks): boolean {
  if (requests.length > FEW || skipped.length > 0) return true;
  const findDuplicate = duplicateFinder(useQueue.getState().byId.values());
  // A list from elsewhere must not choose a folder or a proxy, or send a form, unseen.
  return requests.some(
    (request) => request.dir || request.proxy || isPost(request) || findDuplicate(request),
  );
}

/** Those that come while the dialog is open join it, the newest first. */
function sayCannotTake(fresh: readonly SkippedLink[]): void {
  const shown = useDialogs
    .getState()
    .stack.flatMap(({ request }) => (request.kind === "cannot-take" ? request.skipped : []));
  const byText = new Map([...fresh, ...shown].map((item) => [item.link ?? item.text, item]));
  replaceDialog({ kind: "cannot-take", skipped: [...byText.values()] });
}

const takeChosen = (requests: AddRequest[]): void => attempt(takeLinks({ requests, skipped: [] }));

/** A few plain links start at once; anything else is shown first. */
export async function takeLinks(found: FoundLinks): Promise<Taken> {
  const { requests, skipped, image, batch } = found;
  const [link] = requests;
  if (!link && skipped.length === 0) {
    showToast({ text: `There is no link in that. Links start with ${LINK_STARTS}.` });
    return "empty";
  }
  if (!link) sayCannotTake(skipped);
  else if (image) replaceDialog({ kind: "image-or-link", image, link, onChosen: takeChosen });
  else if (needsALook(found)) openDialog({ kind: "add", given: found });
  else {
    showAdded(await addLinks(requests, batch));
    return "added";
  }
  return "asked";
}

export function offerCopiedLinks(found: FoundLinks): void {
  const [first, second] = found.requests;
  const subject = first && !second ? nameFromUrl(first.url) : count(found.requests.length, "link");
  const action = { label: "Download", run: () => attempt(takeLinks(found)) };
  showToast({ text: `Copied: ${subject}`, action }, 15 * SECOND);
}
