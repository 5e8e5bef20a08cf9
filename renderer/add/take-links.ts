import { duplicateFinder, isPost } from "../../shared/duplicates";
import { nameFromUrl } from "../../shared/file-name";
import type { FoundLinks } from "../../shared/ipc";
import { SECOND } from "../../shared/units";
import { count } from "../format";
import { openDialog } from "../store/dialogs";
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

/** A few plain links start at once; anything else is shown first. */
export async function takeLinks(found: FoundLinks): Promise<void> {
  if (needsALook(found)) openDialog({ kind: "add", given: found });
  else if (found.requests.length > 0) showAdded(await addLinks(found.requests, found.batch));
  else showToast({ text: "There is no link in that. Links start with http:// or https://." });
}

export function offerCopiedLinks(found: FoundLinks): void {
  const [first, second] = found.requests;
  const subject = first && !second ? nameFromUrl(first.url) : count(found.requests.length, "link");
  const action = { label: "Download", run: () => attempt(takeLinks(found)) };
  showToast({ text: `Copied: ${subject}`, action }, 15 * SECOND);
}
