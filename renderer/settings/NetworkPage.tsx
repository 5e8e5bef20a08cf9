import type { ReactNode } from "react";
import { useSettings } from "../store/desktop";
import { FileSetting, TextSetting } from "./controls";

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
      <FileSetting
        name="caFile"
        fileRole="authorities"
        label="Certificate authorities"
        hint="A PEM file of further authorities to trust, such as your company's."
        placeholder="None added"
      />
    </>
  );
}
