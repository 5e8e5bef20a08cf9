import "./EmptyState.css";
import { ArrowDownToLine, FileUp, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { excerpt } from "../../shared/text";
import { MENU_COMMANDS } from "../commands/menu-commands";
import { keys } from "../format";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { setView, useView } from "../store/view";
import { Button } from "../ui/Button";

/** So much of a search is repeated. It may be anything that was on the clipboard. */
const QUOTED = 32;

export function EmptyState(): ReactNode {
  const { search, filter, counts } = useView();
  if (counts.get("all")) {
    const nothing = filter === "needs-you" ? "Nothing needs you" : "Nothing here";
    return (
      <div className="empty">
        <h2>{search.trim() ? `Nothing matches “${excerpt(search.trim(), QUOTED)}”` : nothing}</h2>
        <Button onClick={() => setView({ filter: "all", search: "" })}>Show all downloads</Button>
      </div>
    );
  }
  return (
    <div className="empty first-run">
      <div className="empty-mark">
        <ArrowDownToLine />
      </div>
      <h2>Drop a link here</h2>
      <p>
        Drag one in from your browser, or paste it with <kbd className="key">{keys("Mod+V")}</kbd>
        <br />
        Lists of links, saved pages and “Copy as cURL” work too.
      </p>
      <div className="empty-buttons">
        <Button icon={Plus} onClick={MENU_COMMANDS.add}>
          Add links
        </Button>
        <Button icon={FileUp} onClick={() => attempt(call("importLinks"))}>
          Import a file
        </Button>
      </div>
    </div>
  );
}
