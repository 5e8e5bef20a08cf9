import "./DropTarget.css";
import { ArrowDownToLine } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { isDraggingOut } from "../list/row-drag";
import { isDialogOpen } from "../store/dialogs";
import { attempt } from "../store/messages";
import { isTyping } from "../ui/keys";
import { readTransfer } from "./read-transfer";
import { takeLinks } from "./take-links";

const LINK_TYPES = ["text/uri-list", "text/plain", "text/html", "Files"];

const take = (data: DataTransfer): void => attempt(readTransfer(data).then(takeLinks));

/** Text that is dropped on a field of a dialog belongs to that field. */
function mayHoldLinks(event: DragEvent): boolean {
  const types = event.dataTransfer?.types ?? [];
  if (isDraggingOut() || (isDialogOpen() && isTyping(event) && !types.includes("Files")))
    return false;
  return LINK_TYPES.some((type) => types.includes(type));
}

/** Makes the whole window take dropped and pasted links. */
export function DropTarget(): ReactNode {
  const [isOver, setIsOver] = useState(false);

  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    function over(event: DragEvent): void {
      const accepts = mayHoldLinks(event);
      setIsOver(accepts);
      if (!accepts || !event.dataTransfer) return;
      event.preventDefault();
      const onlyLinks = ["link", "linkMove"].includes(event.dataTransfer.effectAllowed);
      event.dataTransfer.dropEffect = onlyLinks ? "link" : "copy";
    }
    function leave({ relatedTarget }: DragEvent): void {
      if (relatedTarget === null) setIsOver(false);
    }
    function drop(event: DragEvent): void {
      setIsOver(false);
      if (!mayHoldLinks(event) || !event.dataTransfer) return;
      event.preventDefault();
      take(event.dataTransfer);
    }
    function paste(event: ClipboardEvent): void {
      if (isTyping(event) || isDialogOpen() || !event.clipboardData) return;
      event.preventDefault();
      take(event.clipboardData);
    }
    window.addEventListener("dragenter", over, { signal });
    window.addEventListener("dragover", over, { signal });
    window.addEventListener("dragleave", leave, { signal });
    window.addEventListener("drop", drop, { signal });
    window.addEventListener("paste", paste, { signal });
    return () => listening.abort();
  }, []);

  if (!isOver) return null;
  return (
    <div className="drop-target" role="status">
      <ArrowDownToLine />
      Drop to download
    </div>
  );
}
