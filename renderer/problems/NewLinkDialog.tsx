import { ClipboardCheck, KeyRound } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { isPost } from "../../shared/duplicates";
import type { Download } from "../../shared/model";
import { type Problem, SluiceError, toProblem } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { originOf } from "../../shared/schemes";
import { excerpt } from "../../shared/text";
import { baggageOf, SENDS_FORM } from "../add/candidates";
import { readTyped } from "../add/use-found-links";
import { LoginFields } from "../edit/option-fields";
import { bytes, shortLink } from "../format";
import { call } from "../ipc";
import { saveSite } from "../settings/save";
import { openDialog } from "../store/dialogs";
import { attempt } from "../store/messages";
import { Button } from "../ui/Button";
import { FormDialog, STAY_OPEN } from "../ui/Dialog";
import { Checkbox, TextArea } from "../ui/fields";
import { submitOnEnter } from "../ui/keys";
import { Remark } from "../ui/Remark";
import { useForm } from "../ui/use-form";
import { renewalOf } from "./renewal";
import { useCopiedRequest } from "./use-copied-request";
import { detourFor, hasWayOn } from "./way-on";

interface Props {
  download: Download;
  text?: string;
  /** Why `text` has been refused already. */
  problem?: Problem;
}

/** Names a request without its query, cookies or password. */
function describeCopied(request: AddRequest): string {
  const place = excerpt(shortLink(request.url).replace(/\?.*/, ""), 80);
  const baggage = new Intl.ListFormat("en").format(baggageOf(request));
  return `Continue uses what you copied: ${place}${baggage && `, with ${baggage}`}.`;
}

export function NewLinkDialog(props: Props): ReactNode {
  const { id, name, url, doneBytes } = props.download;
  const field = useRef<HTMLTextAreaElement>(null);
  /** Null until the user has put something in the field; till then the clipboard fills it. */
  const [typed, setTyped] = useState(props.text ?? null);
  const [copiedLink, setCopiedLink] = useState("");
  const copied = useCopiedRequest(url, setCopiedLink);
  const text = typed ?? (copied ? "" : copiedLink);
  const isOffered = typed === null && text !== "";
  useEffect(() => {
    // Typing or pasting then replaces it.
    if (isOffered) field.current?.select();
  }, [isOffered, text]);

  const { requests, skipped, error } = useMemo(() => readTyped(text), [text]);
  const unshown = text.trim() === "" ? copied : null;
  const request = unshown ?? requests[0];

  // A password that was typed for one link's server must not go with another link.
  const [refusal, setRefusal] = useState({ link: request?.url, problem: props.problem });
  const obstacle = refusal.link === request?.url ? refusal.problem : undefined;
  const asker =
    request && obstacle?.code === "sign-in"
      ? (obstacle.origin ?? originOf(request.url))
      : undefined;
  const [login, bind] = useForm({ username: "", password: "" });
  const [remembers, setRemembers] = useState(false);
  const signsIn = asker !== undefined && (login.username !== "" || login.password !== "");
  const detour = obstacle && detourFor(obstacle);
  function takeDetour(): void {
    const dialog =
      obstacle && detourFor(obstacle, () => field.current?.form?.requestSubmit())?.dialog;
    if (dialog) openDialog(dialog);
  }

  // Leaving the dialog calls a check off: the engine takes back a link that it is stopped from trying.
  const isChecking = useRef(false);
  useEffect(
    () => () => {
      if (isChecking.current) attempt(call("pause", [id]));
    },
    [id],
  );

  async function relink(): Promise<typeof STAY_OPEN | void> {
    if (requests.length > 1)
      throw new SluiceError("bad-input", "That holds several links. Paste only one.");
    if (!request) {
      throw new SluiceError("bad-input", error ?? skipped[0]?.reason ?? "That holds no link.");
    }
    const changes = {
      ...renewalOf(request),
      ...(signsIn && { login: { ...login, origin: asker } }),
    };
    isChecking.current = true;
    try {
      await call("relink", { id, changes });
    } catch (cause) {
      const problem = toProblem(cause);
      if (refusal.link !== request.url) bind("password").onChange("");
      const isMendable = hasWayOn(problem);
      if (isMendable || !asker)
        setRefusal({ link: request.url, problem: isMendable ? problem : undefined });
      // The way on says what is wrong, except that a password has been refused.
      if (isMendable && !(signsIn && problem.code === "sign-in")) return STAY_OPEN;
      throw cause;
    } finally {
      isChecking.current = false;
    }
    if (signsIn && remembers) await saveSite(asker, login);
  }

  const promise = `Sluice checks that it is the same file, and goes on from ${bytes(doneBytes)}.`;
  return (
    <FormDialog
      title={`New link for ${name}`}
      submitLabel={asker ? "Sign in and continue" : "Continue"}
      busyText="Checking the link…"
      canSubmit={asker ? signsIn : unshown !== null || text.trim() !== ""}
      onSubmit={relink}
    >
      {unshown && <Remark icon={ClipboardCheck}>{describeCopied(unshown)}</Remark>}
      <TextArea
        ref={field}
        label="Link or “Copy as cURL” command"
        hint={[isOffered && "From the clipboard.", doneBytes > 0 && promise]
          .filter(Boolean)
          .join(" ")}
        placeholder={unshown ? "Or paste another" : "https://"}
        rows={3}
        autoFocus
        value={text}
        onChange={setTyped}
        onKeyDown={submitOnEnter}
      />
      {request && isPost(request) && <Remark>{SENDS_FORM}</Remark>}
      {detour && (
        <Remark action={<Button onClick={takeDetour}>{detour.label}</Button>}>
          {obstacle.message}
        </Remark>
      )}
      {asker && (
        <>
          <Remark icon={KeyRound}>
            {new URL(asker).host} asks for a password, which is sent to that server alone.
          </Remark>
          <LoginFields bind={bind} autoFocus />
          <Checkbox label="Remember for this site" checked={remembers} onChange={setRemembers} />
        </>
      )}
    </FormDialog>
  );
}
