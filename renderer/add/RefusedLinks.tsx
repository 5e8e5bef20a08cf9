import "./RefusedLinks.css";
import { Check, Copy, ExternalLink } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import type { OtherApp, SkippedLink } from "../../shared/ipc";
import { schemeOf } from "../../shared/schemes";
import { copy } from "../commands/actions";
import { number } from "../format";
import { call } from "../ipc";
import { attempt } from "../store/messages";
import { Button, IconButton } from "../ui/Button";
import { ErrorText } from "../ui/ErrorText";
import { useTask } from "../ui/use-task";
import { nameInLink, whyNotTaken } from "./foreign-link";

const LISTED = 200;

type Apps = ReadonlyMap<string, OtherApp>;

/** Asks once for each scheme, since the system can be slow to answer. */
function useOtherApps(skipped: readonly SkippedLink[]): Apps {
  const [apps, setApps] = useState<Apps>(new Map());
  const schemes = [...new Set(skipped.flatMap(({ link }) => schemeOf(link ?? "") ?? []))]
    .toSorted()
    .join(" ");
  useEffect(() => {
    async function ask(scheme: string): Promise<void> {
      const app = await call("otherAppFor", scheme);
      setApps((known) => new Map(known).set(scheme, app));
    }
    for (const scheme of schemes.split(" ").filter(Boolean)) attempt(ask(scheme));
  }, [schemes]);
  return apps;
}

interface ForeignProps {
  text: string;
  link: string;
  apps: Apps;
  onOpened: ((link: string) => void) | undefined;
}

function ForeignLink({ text, link, apps, onOpened }: ForeignProps): ReactNode {
  const scheme = schemeOf(link) ?? "";
  const app = apps.get(scheme);
  const task = useTask();
  const [isOpened, setOpened] = useState(false);
  async function open(): Promise<void> {
    await call("openInOtherApp", link);
    setOpened(true);
    onOpened?.(link);
  }
  return (
    <li>
      <div>
        <bdi className="clip" title={text}>
          {nameInLink(link) ?? text}
        </bdi>
        <p>
          {whyNotTaken(scheme)}
          {app?.kind === "missing" && " No app on this computer opens them."}
        </p>
        <ErrorText>{task.error}</ErrorText>
      </div>
      {app?.kind === "found" && (
        <Button
          icon={isOpened ? Check : ExternalLink}
          aria-disabled={task.busy || undefined}
          onClick={() => task.busy || task.run(open)}
        >
          {task.busy ? "Opening…" : `${isOpened ? "Opened" : "Open"} in ${app.name ?? "its app"}`}
        </Button>
      )}
      <IconButton label="Copy link" icon={Copy} onClick={() => attempt(copy(link, "Link"))} />
    </li>
  );
}

interface Props {
  skipped: readonly SkippedLink[];
  label: string;
  onOpened?: (link: string) => void;
}

/** What Sluice cannot download, each with its reason, and with the system's app where it has one. */
export function RefusedLinks({ skipped, label, onOpened }: Props): ReactNode {
  const listed = useMemo(() => {
    const distinct = new Map(skipped.map((item) => [item.link ?? item.text + item.reason, item]));
    return [...distinct];
  }, [skipped]);
  const shown = listed.slice(0, LISTED);
  const apps = useOtherApps(shown.map(([, item]) => item));
  return (
    <ul className="refused-links" tabIndex={0} aria-label={label}>
      {shown.map(([key, { text, reason, link }]) =>
        link ? (
          <ForeignLink key={key} text={text} link={link} apps={apps} onOpened={onOpened} />
        ) : (
          <li key={key}>
            <div>
              <bdi className="clip">{text}</bdi>
              <p>{reason}</p>
            </div>
          </li>
        ),
      )}
      {listed.length > LISTED && <li>and {number(listed.length - LISTED)} more</li>}
    </ul>
  );
}
