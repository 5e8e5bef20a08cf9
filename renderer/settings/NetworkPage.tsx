import type { ReactNode } from "react";
import { call } from "../ipc";
import { useSettings } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { save, TextSetting } from "./controls";

async function chooseCertificate(): Promise<void> {
  const caFile = await call("chooseCertificate");
  if (caFile !== null) await save({ caFile });
}

export function NetworkPage(): ReactNode {
  const settings = useSettings();
  return (
    <>
      <TextSetting
        label="Proxy"
        hint="http://user:password@host:3128 or socks5://host:1080. When the proxy fails, downloads wait; they never go around it."
        isWide
        placeholder="The system's proxy"
        value={settings.proxy}
        toPatch={(proxy) => ({ proxy })}
      />
      <TextSetting
        label="Certificate authorities"
        hint="A PEM file of further authorities to trust, such as your company's."
        isWide
        placeholder="None added"
        value={settings.caFile}
        toPatch={(caFile) => ({ caFile })}
      >
        <Button onClick={() => attempt(chooseCertificate())}>Choose…</Button>
      </TextSetting>
    </>
  );
}
