import { type ComponentProps, type ReactNode, useId, useState } from "react";
import type { FileRole } from "../../shared/ipc";
import type { Settings, SettingsPatch } from "../../shared/settings";
import { call } from "../ipc";
import { useDesktop, useSettings } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { ErrorText } from "../ui/ErrorText";
import { useTask } from "../ui/use-task";
import { Caveat } from "./Caveat";
import { save } from "./save";

interface SettingProps {
  label: string;
  hint?: string;
  caveat?: string;
  /** Puts the control under the words. */
  isWide?: boolean;
  children: ReactNode;
}

/** One line of the settings. Its control carries the same label for screen readers. */
export function Setting({ label, hint, caveat, isWide, children }: SettingProps): ReactNode {
  return (
    <div className={isWide ? "setting wide" : "setting"}>
      <div className="setting-words">
        {label}
        {hint && <p className="hint">{hint}</p>}
        {caveat && <Caveat text={caveat} />}
      </div>
      <div className="setting-control">{children}</div>
    </div>
  );
}

type Flag = {
  [Key in keyof Settings]: Settings[Key] extends boolean ? Key : never;
}[keyof Settings];

interface ToggleProps extends Pick<SettingProps, "label" | "hint"> {
  name: Flag;
  disabled?: boolean;
}

export function Toggle({ name, label, hint, disabled = false }: ToggleProps): ReactNode {
  const isOn = useSettings()[name];
  const caveat = useDesktop(({ caveats }) => caveats[name]);
  const id = useId();
  const caveatId = useId();
  return (
    <div className="setting">
      <div className="setting-words">
        <label htmlFor={id}>{label}</label>
        {hint && <p className="hint">{hint}</p>}
        {caveat && <Caveat id={caveatId} text={caveat} />}
      </div>
      <input
        id={id}
        type="checkbox"
        role="switch"
        aria-describedby={caveat && caveatId}
        checked={isOn && !disabled}
        disabled={disabled}
        onChange={({ target }) => attempt(save({ [name]: target.checked }))}
      />
    </div>
  );
}

interface SavedInputProps extends Omit<ComponentProps<"input">, "value"> {
  label: string;
  value: string;
  /** May throw; the text then stays, with the reason under it. */
  toPatch: (text: string) => SettingsPatch;
}

/** An input that saves on Enter and when it is left. */
export function SavedInput({ label, value, toPatch, ...input }: SavedInputProps): ReactNode {
  const [draft, setDraft] = useState<string | null>(null);
  const task = useTask();
  function commit(): void {
    if (draft === null) return;
    task.run(async () => {
      if (draft !== value) await save(toPatch(draft.trim()));
      setDraft((latest) => (latest === draft ? null : latest));
    });
  }
  return (
    <>
      <input
        {...input}
        aria-label={label}
        aria-invalid={task.error !== null}
        value={draft ?? value}
        onChange={({ target }) => setDraft(target.value)}
        onBlur={commit}
        onKeyDown={({ key }) => (key === "Enter" || key === "Escape") && commit()}
      />
      <ErrorText>{task.error}</ErrorText>
    </>
  );
}

type TextSettingProps = Omit<SettingProps, "children" | "caveat"> & SavedInputProps;

/** `children` are buttons to stand beside the input. */
export function TextSetting({ hint, isWide, children, ...input }: TextSettingProps): ReactNode {
  return (
    <Setting label={input.label} hint={hint} isWide={isWide}>
      <SavedInput {...input} />
      {children}
    </Setting>
  );
}

interface FileSettingProps extends Pick<SettingProps, "label" | "hint"> {
  name: "caFile" | "cookiesFile" | "netrcFile";
  fileRole: FileRole;
  placeholder: string;
}

export function FileSetting(props: FileSettingProps): ReactNode {
  const { name, fileRole, label, hint, placeholder } = props;
  const path = useSettings()[name];
  // A file that is chosen clears a typed path that was refused.
  const [choices, setChoices] = useState(0);
  async function choose(): Promise<void> {
    const chosen = await call("chooseFile", fileRole);
    if (chosen === null) return;
    await save({ [name]: chosen });
    setChoices(choices + 1);
  }
  return (
    <Setting label={label} hint={hint} isWide>
      <SavedInput
        key={choices}
        label={label}
        placeholder={placeholder}
        value={path}
        toPatch={(text) => ({ [name]: text })}
      />
      <Button aria-label={`Choose ${label}`} onClick={() => attempt(choose())}>
        Choose…
      </Button>
    </Setting>
  );
}
