import { Ellipsis } from "lucide-react";
import type { ReactNode } from "react";
import { COMMANDS } from "../commands/commands";
import { Button, IconButton } from "../ui/Button";
import { openContextMenuAt } from "./ContextMenu";
import type { RowButton } from "./row-buttons";

interface ButtonsProps {
  buttons: RowButton[];
  tabIndex: number;
}

export function WordedButtons({ buttons, tabIndex }: ButtonsProps): ReactNode {
  return buttons.map(({ command, isQuiet, title, run }) => (
    <Button
      key={command.label}
      look={isQuiet ? "quiet" : "plain"}
      title={title}
      tabIndex={tabIndex}
      onClick={run}
    >
      {command.label}
    </Button>
  ));
}

/** The cell at a row's end: its icon buttons, and the way to its menu. */
export function RowControls({ id, buttons, tabIndex }: ButtonsProps & { id: string }): ReactNode {
  return (
    <div role="gridcell" className="row-controls">
      {buttons.map(({ command, icon, title, run }) => (
        <IconButton
          // Pause and Resume are one button, which keeps the focus as it changes.
          key={command === COMMANDS.resume ? COMMANDS.pause.label : command.label}
          label={command.label}
          title={title ?? command.label}
          icon={icon ?? command.icon}
          tabIndex={tabIndex}
          onClick={run}
        />
      ))}
      <IconButton
        label="More"
        icon={Ellipsis}
        aria-haspopup="menu"
        tabIndex={tabIndex}
        onClick={({ currentTarget }) => openContextMenuAt(id, currentTarget)}
      />
    </div>
  );
}
