import { type ReactNode, use, useEffect, useState } from "react";
import type { SkippedLink } from "../../shared/ipc";
import { Button } from "../ui/Button";
import { CloseDialog, Dialog } from "../ui/Dialog";
import { RefusedLinks } from "./RefusedLinks";

function titleFor([first, another]: readonly SkippedLink[]): string {
  if (another) return "Sluice cannot download these";
  return first?.link ? "Sluice cannot download this link" : "Sluice cannot download this";
}

/** No form, so that a stray Enter starts no other program. */
export function CannotTakeDialog({ skipped }: { skipped: readonly SkippedLink[] }): ReactNode {
  const close = use(CloseDialog);
  const [opened, setOpened] = useState<readonly string[]>([]);
  const isSettled = skipped.every(({ link }) => link && opened.includes(link));
  useEffect(() => {
    if (isSettled) close();
  }, [isSettled, close]);
  return (
    <Dialog title={titleFor(skipped)}>
      <div className="dialog-body">
        <RefusedLinks
          skipped={skipped}
          label="Not downloaded"
          onOpened={(link) => setOpened((before) => [...before, link])}
        />
      </div>
      <div className="dialog-buttons">
        <span className="spring" />
        <Button autoFocus onClick={close}>
          OK
        </Button>
      </div>
    </Dialog>
  );
}
