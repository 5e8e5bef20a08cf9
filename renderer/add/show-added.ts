import type { DownloadId } from "../../shared/model";
import { SECOND } from "../../shared/units";
import { runFirst } from "../commands/command";
import { defaultCommands } from "../commands/remedies";
import { asksQuestion } from "../problems/problem-of";
import { isDialogOpen } from "../store/dialogs";
import { useQueue } from "../store/queue";
import { reveal } from "../store/selection";
import { offerQuality } from "../video/offer-quality";

/** After this long the user has turned to something else, and a question waits in its row. */
const JUST_NOW_MS = 15 * SECOND;

let latest: { id: DownloadId; until: number } | undefined;

function askIfNeeded(): void {
  const download = latest && useQueue.getState().byId.get(latest.id);
  if (!latest || !download || !(asksQuestion(download) || download.video)) return;
  const { until } = latest;
  latest = undefined;
  if (Date.now() > until || isDialogOpen()) return;
  if (asksQuestion(download)) runFirst(defaultCommands(download), [download]);
  else void offerQuality(download, until);
}

useQueue.subscribe(askIfNeeded);

/** Shows what the user has just added. If that is one link and it raises a question, it is asked. */
export function showAdded(ids: readonly DownloadId[]): void {
  const [id, another] = ids;
  reveal(ids);
  latest = id && !another ? { id, until: Date.now() + JUST_NOW_MS } : undefined;
  // The question may be here already; the dialog that added the link closes first.
  setTimeout(askIfNeeded);
}
