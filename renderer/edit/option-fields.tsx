import { type ReactNode, useState } from "react";
import { useSettings } from "../store/desktop";
import { TextArea, TextField } from "../ui/fields";
import type { Options } from "./options";

type Bind = (key: keyof Options) => { value: string; onChange: (value: string) => void };

/** A form's options, and a function that gives the props tying a field to one of them. */
export function useOptions(initial: Options): [Options, Bind] {
  const [options, setOptions] = useState(initial);
  const bind: Bind = (key) => ({
    value: options[key],
    onChange: (value) => setOptions((before) => ({ ...before, [key]: value })),
  });
  return [options, bind];
}

export function ChecksumField({ bind }: { bind: Bind }): ReactNode {
  const placeholder = "Optional: MD5, SHA-1, SHA-256 or SHA-512";
  return <TextField label="Checksum" placeholder={placeholder} {...bind("checksum")} />;
}

export function MirrorsField({ bind }: { bind: Bind }): ReactNode {
  const placeholder = "Other links to the same file, one on each line";
  return <TextArea label="Mirrors" placeholder={placeholder} {...bind("mirrors")} />;
}

export function LoginFields({ bind, autoFocus }: { bind: Bind; autoFocus?: boolean }): ReactNode {
  return (
    <div className="columns">
      <TextField label="User name" autoFocus={autoFocus} {...bind("username")} />
      <TextField label="Password" type="password" {...bind("password")} />
    </div>
  );
}

export function TransferFields({ bind }: { bind: Bind }): ReactNode {
  const { connections } = useSettings();
  return (
    <>
      <div className="columns">
        <TextField label="Speed limit" placeholder="None; or such as 2M" {...bind("speedLimit")} />
        <TextField
          label="Connections"
          placeholder={`Up to ${connections}`}
          {...bind("connections")}
        />
      </div>
      <div className="columns">
        <TextField label="Start at" type="datetime-local" {...bind("startAt")} />
        <TextField label="Proxy" placeholder="As in Settings" {...bind("proxy")} />
      </div>
      <LoginFields bind={bind} />
      <TextArea label="Headers" placeholder="Referer: https://example.org/" {...bind("headers")} />
    </>
  );
}
