import type { ReactNode } from "react";
import { isMac } from "../format";
import { call } from "../ipc";
import { useDesktop } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { Select } from "../ui/fields";
import { Caveat } from "./Caveat";
import { Setting, TextSetting, Toggle } from "./controls";
import { save } from "./save";
import { SAVING_SWITCHES } from "./saving-switches";

const THEMES = [
  ["system", "As the system"],
  ["light", "Light"],
  ["dark", "Dark"],
] as const;

export function GeneralPage(): ReactNode {
  const { settings, hasTray, caveats } = useDesktop();
  async function chooseFolder(): Promise<void> {
    const downloadDir = await call("chooseFolder", settings.downloadDir);
    if (downloadDir !== null) await save({ downloadDir });
  }
  return (
    <>
      <TextSetting
        label="Download folder"
        isWide
        value={settings.downloadDir}
        toPatch={(downloadDir) => ({ downloadDir })}
      >
        <Button onClick={() => attempt(chooseFolder())}>Choose…</Button>
      </TextSetting>
      {SAVING_SWITCHES.map((words) => (
        <Toggle key={words.name} {...words} />
      ))}
      <Setting label="Theme" caveat={caveats.theme}>
        <Select
          label="Theme"
          value={settings.theme}
          options={THEMES}
          onChange={(theme) => attempt(save({ theme }))}
        />
      </Setting>
      <Toggle
        name="notifications"
        label="Notifications"
        hint="When downloads finish or need you while the window is not in front."
      />
      <Toggle
        name="watchClipboard"
        label="Watch the clipboard"
        hint="Offer to download links to files when you copy them."
      />
      <Toggle
        name="dropTarget"
        label="Drop target"
        hint="A small window that stays on top, takes dropped links and shows progress."
      />
      {!isMac && (
        <Toggle
          name="closeToTray"
          label="Close to the tray"
          hint={
            hasTray
              ? "Downloads go on when the window is closed."
              : "This desktop has no tray, so closing the window quits."
          }
          disabled={!hasTray}
        />
      )}
      <Toggle name="startAtLogin" label="Start at login" />
      {caveats.secrets && (
        <div className="setting">
          <div className="setting-words">
            Passwords and cookies
            <Caveat text={caveats.secrets} />
          </div>
        </div>
      )}
    </>
  );
}
