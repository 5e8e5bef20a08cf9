import {
  Clock,
  FileQuestion,
  MessageCircleQuestion,
  type LucideIcon,
  Radio,
  TriangleAlert,
} from "lucide-react";
import { createElement, memo, type ReactNode } from "react";
import type { Download, DownloadId } from "../../shared/model";
import { useLinkDrop } from "../add/drop-on-row";
import { runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { defaultCommands } from "../commands/remedies";
import { hostOf } from "../format";
import { asksQuestion } from "../problems/problem-of";
import { figuresOf } from "../store/figures";
import { foldersWithin } from "../store/group-totals";
import { useDownload, useQueue } from "../store/queue";
import { useSelection } from "../store/selection";
import { fileIcon } from "../ui/file-icons";
import { FileName } from "../ui/FileName";
import { useNow } from "../ui/use-now";
import { QualityButton } from "../video/QualityButton";
import { isRecording } from "../video/recording";
import { chunkMapOf } from "./ChunkBar";
import { Countdown } from "./Countdown";
import { briefState, describe } from "./describe";
import { Mark } from "./Mark";
import { buttonsOf } from "./row-buttons";
import { RowCells } from "./RowCells";
import { useSchedule } from "./use-description";
import { type RowPlace, useRowProps } from "./use-row-props";

function iconOf(download: Download): LucideIcon {
  const { state, missing, name } = download;
  if (asksQuestion(download)) return MessageCircleQuestion;
  if (missing) return FileQuestion;
  if (state.kind === "waiting") return Clock;
  if ("problem" in state) return TriangleAlert;
  return isRecording(download) ? Radio : fileIcon(name);
}

interface PartProps {
  download: Download;
  /** That of the group whose row it is shown under, or empty. */
  groupId: string;
  tabIndex: number;
}

function Title({ download, groupId, tabIndex }: PartProps): ReactNode {
  const { name, notice } = download;
  const folders = useQueue(({ groups }) => {
    const totals = groups.get(groupId);
    return totals ? foldersWithin(download, totals) : "";
  });
  return (
    <>
      {folders && (
        <span className="row-folders" title={folders}>
          <bdi className="clip">{folders}</bdi>/
        </span>
      )}
      <FileName name={name} className="row-name" />
      {COMMANDS.chooseQuality.appliesTo(download) && (
        <QualityButton download={download} tabIndex={tabIndex} />
      )}
      {notice && (
        <span className="row-notice clip" title={notice}>
          {notice}
        </span>
      )}
    </>
  );
}

function Cells(props: PartProps): ReactNode {
  const { download, groupId, tabIndex } = props;
  const { id, state, size, video } = download;
  const isChecking = useLinkDrop(({ checking }) => checking.includes(id));
  const now = useNow(null);
  const { hold } = useSchedule();
  const isDone = state.kind === "done";
  return (
    <RowCells
      id={id}
      tabIndex={tabIndex}
      title={<Title {...props} />}
      icon={<span className="row-icon">{createElement(iconOf(download))}</span>}
      isGroup={false}
      isInGroup={groupId !== ""}
      mark={<Mark download={download} />}
      countdown={state.kind === "waiting" && <Countdown until={state.until} />}
      description={isChecking ? "Checking the new link…" : describe(download, now, hold)}
      isTroubled={"problem" in state || download.missing}
      briefState={isChecking ? "Checking…" : briefState(download, now, hold)}
      hasBar={!isDone && !("problem" in state) && !isRecording(download)}
      figures={figuresOf(download)}
      map={chunkMapOf(download)}
      size={size ?? (download.doneBytes || null)}
      isSizeEstimated={!isDone && (video !== null || size === null)}
      host={hostOf(download.url)}
      dir={download.dir}
      createdAt={download.createdAt}
      buttons={buttonsOf(download)}
    />
  );
}

interface RowProps extends RowPlace {
  id: DownloadId;
  /** The group whose row it is shown under. */
  groupId: string | undefined;
}

export const Row = memo(function Row({ id, groupId = "", ...place }: RowProps): ReactNode {
  const download = useDownload(id);
  const isIncluded = useSelection(({ selected }) => selected.has(groupId));
  const takesDrop = useLinkDrop(({ over }) => over === id);
  const [rowProps, tabIndex] = useRowProps(id, place, () => {
    if (download) runFirst(defaultCommands(download), [download]);
  });
  if (!download) return null;
  return (
    <div
      role="row"
      {...rowProps}
      aria-level={groupId ? 2 : 1}
      data-state={download.missing ? "missing" : download.state.kind}
      data-id={id}
      data-asks={asksQuestion(download) || undefined}
      data-included={isIncluded || undefined}
      data-takes-drop={takesDrop || undefined}
    >
      <Cells download={download} groupId={groupId} tabIndex={tabIndex} />
    </div>
  );
});
