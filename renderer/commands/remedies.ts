import type { Download } from "../../shared/model";
import { type Problem, recoveryFor, type Remedy } from "../../shared/problems";
import { originOf } from "../../shared/schemes";
import { call } from "../ipc";
import { problemOf } from "../problems/problem-of";
import { openDialog } from "../store/dialogs";
import { changeFolder, chooseFromFolder, replaceWithArchive } from "./actions";
import type { Command } from "./command";
import { COMMANDS } from "./commands";

type Mend = (download: Download, problem: Problem, all: Download[]) => Promise<unknown> | void;

const remedy = (label: string, mend: Mend): Command => ({
  label,
  icon: COMMANDS.retry.icon,
  appliesTo: (download) => problemOf(download) !== undefined,
  run(download, all) {
    const problem = problemOf(download);
    return problem && mend(download, problem, all);
  },
});

const viewFingerprint: Mend = (_download, { origin, fingerprint, message: reason }) => {
  if (origin && fingerprint) openDialog({ kind: "certificate", origin, fingerprint, reason });
};

const REMEDIES: Record<Remedy, Command> = {
  retry: COMMANDS.retry,
  "new-link": remedy("Paste new link", (download) => openDialog({ kind: "new-link", download })),
  "sign-in": remedy("Sign in", async (download, problem) => {
    const { username } = await call("details", download.id);
    openDialog({ kind: "sign-in", download, problem, username });
  }),
  "change-folder": remedy("Change folder", (_download, _problem, all) => changeFolder(all)),
  "network-settings": remedy("Network settings", () => {
    openDialog({ kind: "settings", page: "network" });
  }),
  "site-settings": remedy("Site settings", ({ url }, { origin, message }) => {
    openDialog({ kind: "site", site: origin ?? originOf(url), reason: message });
  }),
  "choose-from-page": remedy("Choose files", (download) => openDialog({ kind: "page", download })),
  "choose-from-folder": remedy("Choose files", chooseFromFolder),
  "trust-host": remedy("View host key", viewFingerprint),
  "take-over": remedy("Decide", (download, problem) =>
    openDialog({ kind: "take-over", download, problem }),
  ),
  "send-again": remedy("Send again", ({ id }) => call("resume", [id])),
  // The segment may be back. Doing without it is the second button, which asks first.
  "save-with-gaps": COMMANDS.retry,
  "start-over": remedy("Start over", (download, _problem, downloads) =>
    // Bytes that could still be completed from the right link are not dropped unasked.
    download.state.kind === "failed"
      ? call("startOver", [download.id])
      : openDialog({ kind: "start-over", downloads }),
  ),
  "whole-file": remedy("Download whole archive", replaceWithArchive),
};

/** The one action that mends what is wrong with a download, if anything is. */
export function remedyFor(download: Download): Command | undefined {
  if (download.missing && !download.walk) return COMMANDS.downloadAgain;
  const problem = problemOf(download);
  if (!problem) return undefined;
  const { code, fingerprint } = problem;
  if (code === "certificate" && fingerprint) return remedy("View certificate", viewFingerprint);
  return REMEDIES[recoveryFor(code).remedy];
}

/** What Enter and a double click try, in this order. */
export function defaultCommands(download: Download): Command[] {
  const mend = remedyFor(download);
  // A stray double click must not send a form again, or drop a whole file.
  const isSafe = mend && mend !== REMEDIES["send-again"];
  return [COMMANDS.editChecksum, ...(isSafe ? [mend] : []), COMMANDS.open, COMMANDS.inspect];
}
