import "./DropTarget.css";
import { ArrowDownToLine, Link2 } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { isDraggingOut } from "../list/row-drag";
import { isDialogOpen, useDialogs } from "../store/dialogs";
import { attempt } from "../store/messages";
import { useDownload } from "../store/queue";
import { isTyping } from "../ui/keys";
import { dropOnRow, rowUnder, useLinkDrop } from "./drop-on-row";
import { acceptDrag, offersLinks, readTransfer } from "./read-transfer";
import { takeLinks } from "./take-links";

const take = (data: DataTransfer): void => attempt(readTransfer(data).then(takeLinks));

/** Text that is dropped on a field of a dialog belongs to that field. */
function mayHoldLinks(event: DragEvent): boolean {
  const types = event.dataTransfer?.types ?? [];
  if (isDraggingOut() || (isDialogOpen() && isTyping(event) && !types.includes("Files")))
    return false;
  return offersLinks(event.dataTransfer);
}

/** Makes the whole window take dropped and pasted links. */
export function DropTarget(): ReactNode {
  const [isOver, setIsOver] = useState(false);
  const row = useDownload(useLinkDrop(({ over }) => over));

  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    function show(accepts: boolean, event: DragEvent): void {
      setIsOver(accepts);
      useLinkDrop.setState({ over: (accepts && rowUnder(event)?.id) || null });
    }
    function over(event: DragEvent): void {
      const accepts = mayHoldLinks(event);
      show(accepts, event);
      if (accepts) acceptDrag(event);
    }
    function leave(event: DragEvent): void {
      if (event.relatedTarget === null) show(false, event);
    }
    function drop(event: DragEvent): void {
      show(false, event);
      if (!mayHoldLinks(event) || !event.dataTransfer) return;
      event.preventDefault();
      const download = rowUnder(event);
      if (download) attempt(dropOnRow(download, event.dataTransfer));
      else take(event.dataTransfer);
    }
    function paste(event: ClipboardEvent): void {
      // That dialog asks nothing, so it must not swallow the next link.
      const isAsking = useDialogs
        .getState()
        .stack.some(({ request }) => request.kind !== "cannot-take");
      if (isTyping(event) || isAsking || !event.clipboardData) return;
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
    <div className={row ? "drop-target" : "drop-target whole"} role="status">
      <p>
        {row ? <Link2 /> : <ArrowDownToLine />}
        <span className="clip">
          {row ? `Drop to continue ${row.name} from this link` : "Drop to download"}
        </span>
      </p>
    </div>
  );
}
