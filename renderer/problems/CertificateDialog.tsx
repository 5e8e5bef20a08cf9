import "./CertificateDialog.css";
import { ShieldAlert } from "lucide-react";
import { type ReactNode, use, useState } from "react";
import { formatFingerprint, isSshSite, siteFor } from "../../shared/sites";
import { saveSite } from "../settings/save";
import { useSettings } from "../store/desktop";
import { openDialog } from "../store/dialogs";
import { Button } from "../ui/Button";
import { CloseDialog, Dialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { Remark } from "../ui/Remark";
import { useTask } from "../ui/use-task";

interface CertificateDialogProps {
  origin: string;
  fingerprint: string;
  reason: string;
  onTrusted?: () => void;
}

/** Asks about a certificate, or an SFTP server's host key. No form, so that Enter trusts nothing. */
export function CertificateDialog(props: CertificateDialogProps): ReactNode {
  const { origin, fingerprint, reason } = props;
  const close = use(CloseDialog);
  const task = useTask();
  const url = new URL(origin);
  const { sites } = useSettings();
  const [trusted] = useState(siteFor(sites, url, ({ pins }) => pins.length > 0)?.pins ?? []);
  const digits = formatFingerprint(fingerprint, origin);
  const isSsh = isSshSite(origin);
  const what = isSsh ? "host key" : "certificate";

  async function trust(): Promise<void> {
    await saveSite(origin, { pins: [...new Set([...trusted, fingerprint])] });
    close();
    props.onTrusted?.();
  }
  function showNetworkSettings(): void {
    close();
    openDialog({ kind: "settings", page: "network" });
  }

  return (
    <Dialog title={`Trust the ${what} of ${url.host}?`} role="alertdialog">
      <div className="dialog-body">
        <p className="prose">{reason}</p>
        <dl className="fingerprint">
          <dt className="hint">SHA-256 fingerprint</dt>
          <dd>
            <code>
              {digits.slice(0, digits.length / 2 + 1)}
              <wbr />
              {digits.slice(digits.length / 2 + 1)}
            </code>
          </dd>
        </dl>
        <Remark icon={ShieldAlert}>
          {trusted.length > 0 && <strong>This is not the {what} that you trusted. </strong>}
          Someone may be posing as this server, to read your passwords or change the file. Trust it
          only if the server's own settings, or its owner, give you the same fingerprint.
        </Remark>
        <p className="hint prose">
          Applies to {origin} alone. Undo it in Settings&nbsp;&gt;&nbsp;Sites.
        </p>
        <ErrorText>{task.error}</ErrorText>
      </div>
      <div className="dialog-buttons">
        {!isSsh && <Button onClick={showNetworkSettings}>Network settings</Button>}
        <span className="spring" />
        <Button onClick={() => task.run(trust)}>Trust this {what}</Button>
        <Button look="primary" autoFocus onClick={close}>
          Cancel
        </Button>
      </div>
    </Dialog>
  );
}
