import "./ShortcutsDialog.css";
import type { ReactNode } from "react";
import { keys } from "../format";
import { Dialog } from "../ui/Dialog";

const SHORTCUTS = [
  ["Add links", "Mod+N"],
  ["Paste links", "Mod+V"],
  ["Import a file", "Mod+O"],
  ["Search", "Mod+F"],
  ["Back to the list", "Esc"],
  ["Details", "Mod+I"],
  ["Settings", "Mod+,"],
  ["Pause all", "Mod+Shift+P"],
  ["Resume all", "Mod+Shift+R"],
  ["Select all", "Mod+A"],
  ["Context menu", "Shift+F10"],
  ["Open, or mend a problem", "Enter"],
  ["Pause or resume", "Space"],
  ["Open a group", "→"],
  ["Close a group", "←"],
  ["Move up", "Alt+↑"],
  ["Move down", "Alt+↓"],
  ["Rename", "F2"],
  ["Edit link and options", "Mod+E"],
  ["Copy link", "Mod+C"],
  ["Remove from list", "Delete"],
  ["Delete with file", "Shift+Delete"],
  ["Undo a removal", "Mod+Z"],
] as const;

export function ShortcutsDialog(): ReactNode {
  return (
    <Dialog title="Keyboard shortcuts">
      <section className="dialog-body" aria-label="Shortcuts" tabIndex={0}>
        <dl className="shortcuts">
          {SHORTCUTS.map(([label, shortcut]) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>
                <kbd className="key">{keys(shortcut)}</kbd>
              </dd>
            </div>
          ))}
        </dl>
      </section>
    </Dialog>
  );
}
