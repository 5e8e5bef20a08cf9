import type { ReactNode } from "react";
import { copy } from "../commands/actions";
import { exactMoment } from "../format";
import { call } from "../ipc";
import { useDesktop } from "../store/desktop";
import { attempt, showToast } from "../store/messages";
import { Button } from "../ui/Button";
import { ErrorText } from "../ui/ErrorText";
import { readWholeNumber } from "../ui/readers";
import { Setting, TextSetting, Toggle } from "./controls";

const HIGHEST_PORT = 65_535;

async function regenerate(): Promise<void> {
  await call("renewSecret");
  showToast({ text: "The old secret no longer works. Give your extension the new one." });
}

function Connection(): ReactNode {
  const { settings, remote } = useDesktop();
  const { remotePort, remoteSecret } = settings;
  const address = `http://127.0.0.1:${remotePort}/jsonrpc`;
  const heard =
    remote.lastHeard === null
      ? "No client has been heard from yet."
      : `A client was last heard from: ${exactMoment(remote.lastHeard)}.`;
  return (
    <>
      <ErrorText>{remote.error}</ErrorText>
      {remote.listening && (
        <p className="listening" role="status">
          Listening. {heard}
        </p>
      )}
      <TextSetting
        label="Port"
        inputMode="numeric"
        value={String(remotePort)}
        toPatch={(text) => ({ remotePort: readWholeNumber(text, "The port", HIGHEST_PORT) })}
      />
      <Setting label="Address">
        <input className="long" aria-label="Address" readOnly value={address} />
        <Button aria-label="Copy address" onClick={() => attempt(copy(address, "Address"))}>
          Copy
        </Button>
      </Setting>
      <Setting label="Secret">
        <input aria-label="Secret" type="password" readOnly value={remoteSecret} />
        <Button onClick={() => attempt(regenerate())}>Regenerate</Button>
        <Button aria-label="Copy secret" onClick={() => attempt(copy(remoteSecret, "Secret"))}>
          Copy
        </Button>
      </Setting>
    </>
  );
}

export function BrowserPage(): ReactNode {
  const isOn = useDesktop(({ settings }) => settings.remoteEnabled);
  return (
    <>
      <Toggle
        name="remoteEnabled"
        label="Take downloads from the browser"
        hint="Extensions made for aria2 hand them over, cookies included."
      />
      {isOn && <Connection />}
      <ol className="steps" aria-label="How to connect an extension">
        <li>Install Aria2 Explorer (Chrome, Edge) or Aria2 Integration (Firefox).</li>
        <li>Turn the switch above on, and paste the address and the secret into its options.</li>
        <li>Turn on its capturing of downloads. They appear here as you click them.</li>
      </ol>
    </>
  );
}
