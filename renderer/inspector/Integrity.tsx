import { ShieldAlert, ShieldCheck } from "lucide-react";
import { type FormEvent, type ReactNode, useState } from "react";
import { algorithmName, parseChecksum } from "../../shared/checksum";
import type { Download, DownloadDetails, Verification } from "../../shared/model";
import type { Checksum } from "../../shared/request";
import { percent } from "../format";
import { call } from "../ipc";
import { Button } from "../ui/Button";
import { ErrorText } from "../ui/ErrorText";
import { TextField } from "../ui/fields";
import { useTask } from "../ui/use-task";
import { Fact } from "./Fact";

function digest(checksum: Checksum | null | undefined): ReactNode {
  if (!checksum) return null;
  return (
    <>
      {algorithmName(checksum.algorithm)} <code>{checksum.hex}</code>
    </>
  );
}

function Verdict({ matches }: { matches: boolean | null }): ReactNode {
  if (matches === null) return null;
  return (
    <p className={matches ? "verdict good" : "verdict bad"} role="status">
      {matches ? <ShieldCheck /> : <ShieldAlert />}
      {matches ? "The file matches its checksum." : "The file does not match the checksum."}
    </p>
  );
}

/** A finished file is hashed now; an unfinished one is given a checksum to meet at its end. */
export function Integrity(props: { download: Download; details: DownloadDetails }): ReactNode {
  const { download, details } = props;
  const { id, state, missing } = download;
  const [text, setText] = useState("");
  const [given, setGiven] = useState<Checksum>();
  const [result, setResult] = useState<Verification>();
  const task = useTask();
  const isWhole = state.kind === "done" || (task.busy && state.kind === "finishing");
  const isBlank = text.trim() === "";

  async function check(): Promise<void> {
    const checksum = isBlank ? undefined : parseChecksum(text);
    setResult(undefined);
    if (isWhole) setResult(await call("verify", { id, expected: checksum }));
    else await call("edit", { id, changes: { checksum } });
    setGiven(checksum);
    setText("");
  }
  function submit(event: FormEvent): void {
    event.preventDefault();
    task.run(check);
  }

  if (download.video && !isWhole && !details.checksum) {
    return (
      <p className="hint">
        A video is joined on this computer, so no published checksum fits it. Each segment is
        checked to be whole as it arrives.
      </p>
    );
  }
  const progress = state.kind === "finishing" ? ` ${percent(state.fraction)}` : "…";
  const known = download.unverified ? false : details.verified || null;
  const verb = task.busy ? `Verifying${progress}` : details.verified ? "Verify again" : "Verify";
  return (
    <form className="stack" onSubmit={submit}>
      <Verdict matches={result ? result.matches : task.busy ? null : known} />
      <dl className="facts">
        <Fact label="Expected">
          {digest(given ?? details.checksum) ?? "No checksum was given."}
        </Fact>
        <Fact label="Actual">{digest(result?.actual)}</Fact>
      </dl>
      <TextField
        label={isWhole ? "Compare with" : "Check at the end against"}
        placeholder="MD5, SHA-1, SHA-256 or SHA-512"
        value={text}
        onChange={setText}
      >
        <Button type="submit" disabled={task.busy || missing || (isBlank && !isWhole)}>
          {isWhole ? verb : "Set checksum"}
        </Button>
      </TextField>
      <ErrorText>{task.error}</ErrorText>
    </form>
  );
}
