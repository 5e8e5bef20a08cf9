import { type ReactNode, use } from "react";
import type { FoundLinks } from "../../shared/ipc";
import { number } from "../format";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { CloseDialog } from "../ui/Dialog";
import { Remark } from "../ui/Remark";
import { baggageOf, type Candidate } from "./candidates";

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

const LISTED = 200;

export function Skipped(props: { skipped: FoundLinks["skipped"]; isOpen: boolean }): ReactNode {
  const { skipped, isOpen } = props;
  if (skipped.length === 0) return null;
  return (
    <details open={isOpen}>
      <summary>{number(skipped.length)} skipped</summary>
      <ul className="skipped" tabIndex={0} aria-label="Skipped">
        {skipped.slice(0, LISTED).map(({ text, reason }, index) => (
          <li key={index}>
            <bdi className="clip">{text}</bdi>
            <span className="hint">{reason}</span>
          </li>
        ))}
        {skipped.length > LISTED && <li>and {number(skipped.length - LISTED)} more</li>}
      </ul>
    </details>
  );
}
