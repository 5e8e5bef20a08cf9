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
  showToast({ text: "The old secret no longer works. Give your client the new one." });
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

export function RemoteControl(): ReactNode {
  const isOn = useDesktop(({ settings }) => settings.remoteEnabled);
  return (
    <>
      <Toggle
        name="remoteEnabled"
        label="Let aria2 clients connect"
        hint="For remote controls such as AriaNg, and for browsers in a sandbox, with an extension such as Aria2 Explorer."
      />
      {isOn && <Connection />}
    </>
  );
}
