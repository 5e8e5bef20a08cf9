import { Ellipsis } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../ui/Button";
import { openContextMenu } from "./ContextMenu";

export function MoreButton({ id, tabIndex }: { id: string; tabIndex: number }): ReactNode {
  return (
    <IconButton
      label="More"
      icon={Ellipsis}
      aria-haspopup="menu"
      tabIndex={tabIndex}
      onClick={({ currentTarget }) => {
        const { left, bottom } = currentTarget.getBoundingClientRect();
        openContextMenu(id, left, bottom);
      }}
    />
  );
}
