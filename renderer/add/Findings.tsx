import { type ReactNode, use } from "react";
import type { FoundLinks } from "../../shared/ipc";
import { number } from "../format";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { CloseDialog } from "../ui/Dialog";
import { Remark } from "../ui/Remark";
import { baggageOf, type Candidate } from "./candidates";
import { RefusedLinks } from "./RefusedLinks";

/** What there is to say about the one link that is being added. */
export function Remarks({ candidate }: { candidate: Candidate }): ReactNode {
  const close = use(CloseDialog);
  const { request, duplicate, flag } = candidate;
  const baggage = baggageOf(request);
  function showDuplicate(): void {
    close();
    if (duplicate) reveal([duplicate.id]);
  }
  return (
    <>
      {baggage.length > 0 && (
        <p className="hint">Comes with {new Intl.ListFormat("en").format(baggage)}.</p>
      )}
      {flag && (
        <Remark action={duplicate && <Button onClick={showDuplicate}>Show it</Button>}>
          {flag}
        </Remark>
      )}
    </>
  );
}

export function Skipped(props: { skipped: FoundLinks["skipped"]; isOpen: boolean }): ReactNode {
  const { skipped, isOpen } = props;
  if (skipped.length === 0) return null;
  const list = <RefusedLinks skipped={skipped} label="Skipped" />;
  if (isOpen && skipped.every(({ link }) => link)) return list;
  return (
    <details open={isOpen}>
      <summary>{number(skipped.length)} skipped</summary>
      {list}
    </details>
  );
}
