import { create } from "zustand";
import { isPost } from "../../shared/duplicates";
import type { Download, DownloadId } from "../../shared/model";
import { toProblem } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import { COMMANDS } from "../commands/commands";
import { call } from "../ipc";
import { hasWayOn } from "../problems/way-on";
import { renewalOf } from "../problems/renewal";
import { openDialog } from "../store/dialogs";
import { attempt, showToast } from "../store/messages";
import { useQueue } from "../store/queue";
import { readTransfer } from "./read-transfer";
import { takeLinks } from "./take-links";

interface LinkDropState {
  /** The row that would take the link that is being dragged. */
  over: DownloadId | null;
  /** Rows whose dropped link is being checked. */
  checking: readonly DownloadId[];
}

export const useLinkDrop = create<LinkDropState>(() => ({ over: null, checking: [] }));

/** The download under a drag, if it can take a new link. Files are lists to add, wherever they fall. */
export function rowUnder({ target, dataTransfer }: DragEvent): Download | undefined {
  if (!(target instanceof Element) || dataTransfer?.types.includes("Files")) return undefined;
  const download = useQueue
    .getState()
    .byId.get(target.closest<HTMLElement>(".row")?.dataset.id ?? "");
  return download && COMMANDS.newLink.appliesTo(download) ? download : undefined;
}

const addSeparately = (request: AddRequest): Promise<unknown> =>
  takeLinks({ requests: [{ ...request, takeOver: "never" }], skipped: [] });

async function relink(download: Download, request: AddRequest, text: string): Promise<void> {
  const { id, name } = download;
  useLinkDrop.setState(({ checking }) => ({ checking: [...checking, id] }));
  try {
    await call("relink", { id, changes: renewalOf(request) });
    showToast({ text: `${name} has its new link` });
  } catch (error) {
    const action = { label: "Download separately", run: () => attempt(addSeparately(request)) };
    const problem = toProblem(error);
    const refusal = `${problem.message} ${name} keeps its link.`;
    if (hasWayOn(problem)) openDialog({ kind: "new-link", download, text, problem });
    else showToast({ text: refusal, isError: true, action }, 20 * SECOND);
  }
  useLinkDrop.setState(({ checking }) => ({ checking: checking.filter((other) => other !== id) }));
}

/** One link becomes the download's new link. Several cannot, and are added. */
export async function dropOnRow(download: Download, data: DataTransfer): Promise<void> {
  // What was dropped can be read only until the event is over.
  const text = data.getData("text/plain");
  const found = await readTransfer(data);
  const [request, another] = found.requests;
  if (!request || another) await takeLinks(found);
  // Without bytes to compare, any file would pass for the right one.
  else if (isPost(request) || download.doneBytes === 0)
    openDialog({ kind: "new-link", download, text: text || request.url });
  else await relink(download, request, request.headers || request.login ? text : request.url);
}
