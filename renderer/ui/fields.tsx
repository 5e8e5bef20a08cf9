import "./fields.css";
import { type ComponentProps, type ReactNode, useId } from "react";
import type { FileRole } from "../../shared/ipc";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { Button } from "./Button";

interface Labelled {
  label: string;
  hint?: ReactNode;
  value: string;
  onChange: (value: string) => void;
}
type Native<Tag extends "input" | "textarea"> = Omit<ComponentProps<Tag>, "value" | "onChange">;

interface FrameProps extends Pick<Labelled, "label" | "hint"> {
  children: (link: { id: string; "aria-describedby": string | undefined }) => ReactNode;
}

function Frame({ label, hint, children }: FrameProps): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="field-control">
        {children({ id, "aria-describedby": hint ? `${id}-hint` : undefined })}
      </div>
      {hint && (
        <p className="hint" id={`${id}-hint`}>
          {hint}
        </p>
      )}
    </div>
  );
}

/** `children` are buttons to stand beside the input. */
export function TextField(props: Labelled & Native<"input">): ReactNode {
  const { label, hint, onChange, children, ...input } = props;
  return (
    <Frame label={label} hint={hint}>
      {(link) => (
        <>
          <input {...link} {...input} onChange={({ target }) => onChange(target.value)} />
          {children}
        </>
      )}
    </Frame>
  );
}

export function TextArea(props: Labelled & Native<"textarea">): ReactNode {
  const { label, hint, onChange, ...area } = props;
  return (
    <Frame label={label} hint={hint}>
      {(link) => (
        <textarea rows={2} {...link} {...area} onChange={({ target }) => onChange(target.value)} />
      )}
    </Frame>
  );
}

export function FolderField(props: Labelled & { placeholder?: string }): ReactNode {
  async function choose(): Promise<void> {
    const folder = await call("chooseFolder", props.value || (props.placeholder ?? ""));
    if (folder !== null) props.onChange(folder);
  }
  return (
    <TextField {...props}>
      <Button onClick={() => attempt(choose())}>Choose…</Button>
    </TextField>
  );
}

interface FileFieldProps extends Labelled {
  fileRole: FileRole;
  placeholder?: string;
  autoFocus?: boolean;
}

export function FileField({ fileRole, ...field }: FileFieldProps): ReactNode {
  async function choose(): Promise<void> {
    const file = await call("chooseFile", fileRole);
    if (file !== null) field.onChange(file);
  }
  return (
    <TextField {...field}>
      <Button aria-label={`Choose ${field.label}`} onClick={() => attempt(choose())}>
        Choose…
      </Button>
    </TextField>
  );
}

interface CheckboxProps {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, checked, onChange }: CheckboxProps): ReactNode {
  return (
    <label className="checkbox">
      <input
        type="checkbox"
        checked={checked}
        onChange={({ target }) => onChange(target.checked)}
      />
      {label}
    </label>
  );
}

interface SelectProps<Value extends string> {
  label: string;
  value: Value;
  options: readonly (readonly [value: Value, text: string])[];
  onChange: (value: Value) => void;
}

export function Select<Value extends string>(props: SelectProps<Value>): ReactNode {
  const { label, value, options, onChange } = props;
  return (
    <select
      aria-label={label}
      value={value}
      onChange={({ target }) => onChange(options[target.selectedIndex]?.[0] ?? value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}
