import type { WindowEvent } from "../shared/ipc";
import { showAdded } from "./add/show-added";
import { offerCopiedLinks, takeLinks } from "./add/take-links";
import { takeTargetDrop } from "./add/take-target-drop";
import { MENU_COMMANDS } from "./commands/menu-commands";
import { call, onEvent } from "./ipc";
import { useDesktop } from "./store/desktop";
import { openDialog } from "./store/dialogs";
import { addNotice, attempt } from "./store/messages";
import { applyDelta, applySnapshot } from "./store/queue";
import { reveal } from "./store/selection";
import { recordSpeeds } from "./store/speeds";

function handle(event: WindowEvent): void {
  switch (event.type) {
    case "snapshot":
      return applySnapshot(event.downloads, event.activity);
    case "delta":
      return applyDelta(event.delta, event.activity);
    case "settings":
      return useDesktop.setState({ settings: event.settings });
    case "finale":
      return useDesktop.setState({ finale: event.finale });
    case "remote":
      return useDesktop.setState({ remote: event.remote });
    case "browsers":
      return useDesktop.setState({ browsers: event.setup });
    case "pick":
      return openDialog({ kind: "add", given: event.found });
    case "tray":
      return useDesktop.setState({ hasTray: event.available });
    case "caveats":
      return useDesktop.setState({ caveats: event.caveats });
    case "links":
      return attempt(takeLinks(event.found));
    case "target-drop":
      return attempt(takeTargetDrop(event.found));
    case "copied-links":
      return offerCopiedLinks(event.found);
    case "added":
      return showAdded(event.ids);
    case "reveal":
      return reveal(event.ids);
    case "notice":
      return addNotice(event.text);
    case "command":
      return MENU_COMMANDS[event.command]();
  }
}

/** Ties the stores to the main process. */
export function connect(): void {
  onEvent(handle);
  recordSpeeds();
  window.addEventListener("online", () => attempt(call("wake")));
  attempt(call("ready"));
}
