import "./GroupHead.css";
import { Check, ChevronRight, Files, Folder, FolderArchive, type LucideIcon } from "lucide-react";
import { createElement, memo, type ReactNode } from "react";
import type { Group } from "../../shared/model";
import { type Command, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { remedyFor } from "../commands/remedies";
import { count, number } from "../format";
import { Countdown } from "../list/Countdown";
import { MoreButton } from "../list/MoreButton";
import { useRowProps } from "../list/use-row-props";
import { problemOf } from "../problems/problem-of";
import { type GroupTotals, problemsIn } from "../store/group-totals";
import { useGroupTotals } from "../store/queue";
import type { GroupRow } from "../store/rows";
import { current, select } from "../store/selection";
import { Button, IconButton } from "../ui/Button";
import { FileName } from "../ui/FileName";
import { activateGroup, showProblems, toggleGroup } from "./actions";
import { filesOf, stateOf } from "./describe-group";
import { GroupBar } from "./GroupBar";
import { useGroupDescription } from "./use-group-description";

const ICONS: Record<Group["kind"], LucideIcon> = {
  folder: Folder,
  archive: FolderArchive,
  metalink: Files,
  batch: Files,
};

interface PartProps {
  row: GroupRow;
  totals: GroupTotals;
  tabIndex: number;
}

function Summary({ row, totals, tabIndex }: PartProps): ReactNode {
  const { walk, missing, files } = totals;
  const description = useGroupDescription(totals);
  const state = stateOf(totals);
  const problems = problemsIn(totals);
  const hasBar = !["done", "waiting", "needs-you"].includes(state) && !(walk && problemOf(walk));
  const waiting = [walk, state === "waiting" ? totals.waiting : null].find(
    (download) => download?.state.kind === "waiting",
  )?.state;
  return (
    <div role="gridcell" className="row-summary">
      <div className="row-line">
        <FileName name={row.name} className="row-name" />
        <span className="group-files">
          {filesOf(totals)}
          {row.members.length < files && ` · ${number(row.members.length)} shown`}
        </span>
        {problems > 0 && (
          <button
            type="button"
            className="group-problems"
            tabIndex={tabIndex}
            onClick={() => showProblems(row.id)}
          >
            {count(problems, "problem")}
          </button>
        )}
        {waiting?.kind === "waiting" && <Countdown until={waiting.until} />}
        {walk?.notice && (
          <span className="row-notice clip" title={walk.notice}>
            {walk.notice}
          </span>
        )}
      </div>
      <div className="row-line">
        {state === "done" && missing === 0 && files > 0 && <Check className="row-tick" />}
        {hasBar && <GroupBar totals={totals} />}
        <span className="row-status clip" title={hasBar ? undefined : description}>
          {description}
        </span>
      </div>
    </div>
  );
}

function quickCommands({ members, walk, isWhole }: GroupRow, totals: GroupTotals): Command[] {
  const { pause, resume, checkForNew, showInFolder } = COMMANDS;
  if (stateOf(totals) === "done") return walk ? [checkForNew, showInFolder] : [showInFolder];
  const applies = ({ appliesTo }: Command): boolean =>
    (walk !== null && appliesTo(walk)) || members.some(appliesTo);
  if (!isWhole) return [pause, resume].filter(applies).slice(0, 1);
  const { queued, active, waiting, paused } = totals.states;
  if (queued + active + waiting > 0 || (walk && pause.appliesTo(walk))) return [pause];
  return paused > 0 || (walk && resume.appliesTo(walk)) ? [resume] : [];
}

function Controls({ row, totals, tabIndex }: PartProps): ReactNode {
  const { walk } = totals;
  const remedy = walk && remedyFor(walk);
  return (
    <div role="gridcell" className="row-controls">
      {remedy && (
        <Button tabIndex={tabIndex} onClick={() => runFirst([remedy], [walk])}>
          {remedy.label}
        </Button>
      )}
      {quickCommands(row, totals).map((command) => (
        <IconButton
          // Pause and Resume are one button, which keeps the focus as it changes.
          key={command === COMMANDS.resume ? COMMANDS.pause.label : command.label}
          label={command.label}
          icon={command.icon}
          tabIndex={tabIndex}
          onClick={() => runFirst([command], current([row]))}
        />
      ))}
      <MoreButton id={row.id} tabIndex={tabIndex} />
    </div>
  );
}

/** The row that stands for a whole group. */
export const GroupHead = memo(function GroupHead(props: {
  row: GroupRow;
  index: number;
}): ReactNode {
  const { row, index } = props;
  const { id, isOpen, members } = row;
  const totals = useGroupTotals(id);
  const [rowProps, tabIndex] = useRowProps(id, index, () => activateGroup(id));
  if (!totals) return null;
  const { walk, missing } = totals;
  const state = walk && problemOf(walk) ? walk.state.kind : stateOf(totals);
  return (
    <div
      role="row"
      {...rowProps}
      aria-level={1}
      aria-expanded={members.length > 0 ? isOpen : undefined}
      data-state={state === "done" && missing > 0 ? "missing" : state}
    >
      <div role="gridcell" className="group-opener">
        <button
          type="button"
          className="group-toggle"
          aria-label={isOpen ? "Hide files" : "Show files"}
          disabled={members.length === 0}
          // The keyboard has Left and Right.
          tabIndex={-1}
          onMouseDown={(event) => event.preventDefault()}
          onClick={({ currentTarget }) => {
            currentTarget.closest<HTMLElement>(".list")?.focus();
            select(id, "cursor");
            toggleGroup(id);
          }}
        >
          <ChevronRight opacity={members.length > 0 ? 1 : 0} />
          <span className="row-icon">{createElement(ICONS[row.group.kind])}</span>
        </button>
      </div>
      <Summary row={row} totals={totals} tabIndex={tabIndex} />
      <Controls row={row} totals={totals} tabIndex={tabIndex} />
    </div>
  );
});
