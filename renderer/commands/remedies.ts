import type { Download } from "../../shared/model";
import { recoveryFor, type Remedy } from "../../shared/problems";
import { call } from "../ipc";
import { openDialog } from "../store/dialogs";
import { changeFolder, replaceWithArchive } from "./actions";
import { type Command, COMMANDS } from "./commands";

const remedy = (label: string, run: Command["run"]): Command => ({
  ...COMMANDS.retry,
  label,
  run,
});

const REMEDIES: Record<Remedy, Command> = {
  retry: COMMANDS.retry,
  "new-link": remedy("Paste new link", (download) => openDialog({ kind: "new-link", download })),
  "sign-in": remedy("Sign in", (download) => openDialog({ kind: "sign-in", download })),
  "change-folder": remedy("Change folder", (_, all) => changeFolder(all)),
  "network-settings": remedy("Network settings", () => {
    openDialog({ kind: "settings", page: "network" });
  }),
  "start-over": remedy("Start over", (download, downloads) =>
    // Bytes that could still be completed from the right link are not dropped unasked.
    download.state.kind === "failed"
      ? call("startOver", [download.id])
      : openDialog({ kind: "start-over", downloads }),
  ),
  "whole-file": remedy("Download whole archive", replaceWithArchive),
};

/** The one action that mends what is wrong with a download, if anything is. */
export function remedyFor({ state, missing }: Download): Command | undefined {
  if (missing) return COMMANDS.downloadAgain;
  return "problem" in state ? REMEDIES[recoveryFor(state.problem.code).remedy] : undefined;
}

/** What Enter and a double click try, in this order. */
export function defaultCommands(download: Download): Command[] {
  const mend = remedyFor(download);
  return [...(mend ? [mend] : []), COMMANDS.open, COMMANDS.inspect];
}
