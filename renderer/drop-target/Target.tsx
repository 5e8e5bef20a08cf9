import "./Target.css";
import {
  ArrowDownToLine,
  Check,
  CircleAlert,
  CircleHelp,
  GripVertical,
  type LucideIcon,
} from "lucide-react";
import type { ReactNode } from "react";
import { headline } from "../../shared/headline";
import type { Taken } from "../../shared/ipc";
import { locale, speed } from "../format";
import { call } from "../ipc";
import { useTarget } from "./connect-target";

type Sign = [icon: LucideIcon, words: string];

const TAKEN: Record<Taken, Sign> = {
  added: [Check, "Added"],
  asked: [CircleHelp, "See the main window"],
  empty: [CircleAlert, "No link in that"],
};

export function Target(): ReactNode {
  const { activity, isOver, taken } = useTarget();
  if (!activity) return null;
  const { running, stuck, fraction } = activity;
  const atRest: Sign = [
    stuck > 0 ? CircleAlert : ArrowDownToLine,
    running > 0 ? speed(activity.speed) : "Drop links here",
  ];
  const [Icon, words]: Sign = isOver
    ? [ArrowDownToLine, "Drop to download"]
    : taken
      ? TAKEN[taken]
      : atRest;
  return (
    <main className={isOver ? "target over" : "target"}>
      <h1 className="visually-hidden">Sluice drop target</h1>
      <div className="target-grip">
        <GripVertical />
      </div>
      <button type="button" title="Show Sluice" onClick={() => void call("showWindow")}>
        <Icon />
        <span className="target-words">
          <strong className="clip">{words}</strong>
          <span className="clip hint">{headline(activity, locale)}</span>
        </span>
      </button>
      <p className="visually-hidden" role="status">
        {taken && TAKEN[taken][1]}
      </p>
      {running > 0 && fraction !== null && (
        <progress aria-label="Overall progress" value={fraction} />
      )}
    </main>
  );
}
