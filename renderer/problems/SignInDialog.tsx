import { type ReactNode, useState } from "react";
import type { Download } from "../../shared/model";
import type { Problem } from "../../shared/problems";
import { originOf } from "../../shared/schemes";
import { isSshSite } from "../../shared/sites";
import { LoginFields } from "../edit/option-fields";
import { call } from "../ipc";
import { saveSite } from "../settings/save";
import { useSettings } from "../store/desktop";
import { FormDialog } from "../ui/Dialog";
import { Checkbox } from "../ui/fields";
import { Remark } from "../ui/Remark";
import { useForm } from "../ui/use-form";

export function SignInDialog(props: { download: Download; problem: Problem }): ReactNode {
  const { download, problem } = props;
  const link = new URL(download.url);
  const origin = problem.origin ?? originOf(link);
  const { host } = new URL(origin);
  const saved = useSettings().sites.find(({ site }) => site === origin);
  const [login, bind] = useForm({ username: saved?.username ?? "", password: "" });
  // A saved login that led here was refused, and is best replaced.
  const [remembers, setRemembers] = useState(Boolean(saved?.username || saved?.password));

  async function signIn(): Promise<void> {
    await call("edit", { id: download.id, changes: { login: { ...login, origin } } });
    if (remembers) await saveSite(origin, login);
  }

  return (
    <FormDialog
      title={`Sign in to ${host}`}
      size="small"
      submitLabel="Sign in"
      canSubmit={login.username !== "" || login.password !== ""}
      onSubmit={signIn}
    >
      {host !== link.host && (
        <Remark>
          The link is to {link.host}, but it leads to {host}, which asks for a password.
        </Remark>
      )}
      <LoginFields bind={bind} autoFocus />
      {isSshSite(origin) && (
        <p className="hint">
          To sign in with an SSH key, name it in Settings&nbsp;&gt;&nbsp;Sites.
        </p>
      )}
      <Checkbox label="Remember for this site" checked={remembers} onChange={setRemembers} />
      <p className="hint">
        Sent to this server alone, and{" "}
        {remembers ? "kept in Settings > Sites." : "kept only for this download."}
      </p>
    </FormDialog>
  );
}
