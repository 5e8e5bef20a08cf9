import "./GroupHead.css";
import { ChevronRight, Files, Folder, FolderArchive, type LucideIcon } from "lucide-react";
import { createElement, memo, type ReactNode } from "react";
import type { Group, StateKind } from "../../shared/model";
import { count, number } from "../format";
import { Countdown } from "../list/Countdown";
import { nameOfState } from "../list/describe";
import { GroupMark } from "../list/Mark";
import { buttonsOfGroup } from "../list/row-buttons";
import { focusList } from "../list/row-layout";
import { RowCells } from "../list/RowCells";
import { useSchedule } from "../list/use-description";
import { type RowPlace, useRowProps } from "../list/use-row-props";
import { problemOf } from "../problems/problem-of";
import { figuresOfGroup } from "../store/figures";
import { expectedSize, type GroupTotals, problemsIn, stateOf } from "../store/group-totals";
import { useGroupTotals } from "../store/queue";
import type { GroupRow } from "../store/rows";
import { select } from "../store/selection";
import { FileName } from "../ui/FileName";
import { activateGroup, showProblems, toggleGroup } from "./actions";
import { describeGroup, filesOf } from "./describe-group";
import { useGroupSpeed } from "./use-group-description";

const ICONS: Record<Group["kind"], LucideIcon> = {
  folder: Folder,
  archive: FolderArchive,
  metalink: Files,
  batch: Files,
};

/** A problem with its walk is the group's own. */
const shownState = (totals: GroupTotals): StateKind =>
  totals.walk && problemOf(totals.walk) ? totals.walk.state.kind : stateOf(totals);

const lacksFiles = (totals: GroupTotals): boolean =>
  shownState(totals) === "done" && totals.missing > 0;

interface PartProps {
  row: GroupRow;
  totals: GroupTotals;
  tabIndex: number;
}

function Toggle({ id, group, isOpen, members }: GroupRow): ReactNode {
  return (
    <button
      type="button"
      className="group-toggle"
      aria-label={isOpen ? "Hide files" : "Show files"}
      disabled={members.length === 0}
      // The keyboard has Left and Right.
      tabIndex={-1}
      onMouseDown={(event) => event.preventDefault()}
      onClick={() => {
        focusList();
        select(id, "cursor");
        toggleGroup(id);
      }}
    >
      <ChevronRight opacity={members.length > 0 ? 1 : 0} />
      <span className="row-icon">{createElement(ICONS[group.kind])}</span>
    </button>
  );
}

function Title({ row, totals, tabIndex }: PartProps): ReactNode {
  const { walk, files } = totals;
  const problems = problemsIn(totals);
  return (
    <>
      <FileName name={row.name} className="row-name" />
      <span className="group-files clip">
        {filesOf(totals)}
        {row.members.length < files && ` · ${number(row.members.length)} shown`}
      </span>
      {problems > 0 && (
        <button
          type="button"
          className="group-problems"
          aria-label={count(problems, "problem")}
          title="Show the files that have a problem"
          data-count={number(problems)}
          tabIndex={tabIndex}
          onClick={() => showProblems(row.id)}
        >
          <span>{count(problems, "problem")}</span>
        </button>
      )}
      {walk?.notice && (
        <span className="row-notice clip" title={walk.notice}>
          {walk.notice}
        </span>
      )}
    </>
  );
}

function Cells(props: PartProps): ReactNode {
  const { row, totals, tabIndex } = props;
  const { walk, hosts } = totals;
  const speed = useGroupSpeed(totals);
  const { hold } = useSchedule();
  const state = shownState(totals);
  const isTroubled = ["waiting", "needs-you", "failed"].includes(state);
  const waiting = [walk, state === "waiting" ? totals.waiting : null].find(
    (download) => download?.state.kind === "waiting",
  )?.state;
  return (
    <RowCells
      id={row.id}
      tabIndex={tabIndex}
      title={<Title {...props} />}
      icon={<Toggle {...row} />}
      isGroup
      isInGroup={false}
      mark={<GroupMark totals={totals} />}
      countdown={waiting?.kind === "waiting" && <Countdown until={waiting.until} />}
      description={describeGroup(totals, speed, hold)}
      isTroubled={isTroubled}
      briefState={
        lacksFiles(totals) ? `${number(totals.missing)} missing` : nameOfState(state, hold)
      }
      hasBar={state !== "done" && !isTroubled}
      figures={figuresOfGroup(totals, speed)}
      map={null}
      size={expectedSize(totals)}
      isSizeEstimated={totals.unsized > 0}
      host={hosts.length > 1 ? count(hosts.length, "host") : (hosts[0] ?? "")}
      dir={totals.dir}
      createdAt={row.createdAt}
      buttons={buttonsOfGroup(row, totals)}
    />
  );
}

/** The row that stands for a whole group. */
export const GroupHead = memo(function GroupHead(props: RowPlace & { row: GroupRow }): ReactNode {
  const { row, ...place } = props;
  const { id, isOpen, members } = row;
  const totals = useGroupTotals(id);
  const [rowProps, tabIndex] = useRowProps(id, place, () => activateGroup(id));
  if (!totals) return null;
  return (
    <div
      role="row"
      {...rowProps}
      aria-level={1}
      aria-expanded={members.length > 0 ? isOpen : undefined}
      data-state={lacksFiles(totals) ? "missing" : shownState(totals)}
    >
      <Cells row={row} totals={totals} tabIndex={tabIndex} />
    </div>
  );
});
