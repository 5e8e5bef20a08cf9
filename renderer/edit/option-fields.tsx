import type { ReactNode } from "react";
import { useSettings } from "../store/desktop";
import { TextArea, TextField } from "../ui/fields";
import type { Bind } from "../ui/use-form";
import type { Options } from "./options";

interface Props {
  bind: Bind<keyof Options>;
}

export function ChecksumField({ bind }: Props): ReactNode {
  const placeholder = "Optional: MD5, SHA-1, SHA-256 or SHA-512";
  return <TextField label="Checksum" placeholder={placeholder} {...bind("checksum")} />;
}

export function MirrorsField({ bind }: Props): ReactNode {
  const placeholder = "Other links to the same file, one on each line";
  return <TextArea label="Mirrors" placeholder={placeholder} {...bind("mirrors")} />;
}

interface LoginFieldsProps {
  bind: Bind<"username" | "password">;
  autoFocus?: boolean;
}

export function LoginFields({ bind, autoFocus }: LoginFieldsProps): ReactNode {
  return (
    <div className="columns">
      <TextField label="User name" autoFocus={autoFocus} {...bind("username")} />
      <TextField label="Password" type="password" {...bind("password")} />
    </div>
  );
}

export function TransferFields({ bind }: Props): ReactNode {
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
