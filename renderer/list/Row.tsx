import "./Row.css";
import {
  Check,
  Clock,
  FileQuestion,
  MessageCircleQuestion,
  type LucideIcon,
  Radio,
  TriangleAlert,
} from "lucide-react";
import { createElement, memo, type ReactNode } from "react";
import { type Download, type DownloadId, hasLapsed } from "../../shared/model";
import { useLinkDrop } from "../add/drop-on-row";
import { type Command, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { defaultCommands, remedyFor } from "../commands/remedies";
import { asksQuestion } from "../problems/problem-of";
import { foldersWithin } from "../store/group-totals";
import { useDownload, useQueue } from "../store/queue";
import { useSelection } from "../store/selection";
import { Button, IconButton } from "../ui/Button";
import { fileIcon } from "../ui/file-icons";
import { FileName } from "../ui/FileName";
import { QualityButton } from "../video/QualityButton";
import { isRecording } from "../video/recording";
import { ChunkBar } from "./ChunkBar";
import { Countdown } from "./Countdown";
import { MoreButton } from "./MoreButton";
import { useDescription } from "./use-description";
import { useRowProps } from "./use-row-props";

const PAUSE_WARNING = "Pause, which leaves a gap in the recording";
const PAGE_HINT = "Click the download there, and this one goes on from where it stopped";

function iconOf(download: Download): LucideIcon {
  const { state, missing, name } = download;
  if (asksQuestion(download)) return MessageCircleQuestion;
  if (missing) return FileQuestion;
  if (state.kind === "waiting") return Clock;
  if ("problem" in state) return TriangleAlert;
  return isRecording(download) ? Radio : fileIcon(name);
}

function quickCommands(download: Download): Command[] {
  const { play, pause, resume, open, showInFolder } = COMMANDS;
  if (download.missing) return [];
  const offered: Command[] =
    download.state.kind === "done" ? [play, open, showInFolder] : [play, pause, resume];
  return offered.filter((command) => command.appliesTo(download));
}

function Controls({ download, tabIndex }: { download: Download; tabIndex: number }): ReactNode {
  const remedy = remedyFor(download);
  const offersPage = hasLapsed(download) && COMMANDS.openPage.appliesTo(download);
  const run = (command: Command) => () => runFirst([command], [download]);
  return (
    <div role="gridcell" className="row-controls">
      {COMMANDS.savePage.appliesTo(download) && !asksQuestion(download) && (
        <Button look="quiet" tabIndex={tabIndex} onClick={run(COMMANDS.savePage)}>
          {COMMANDS.savePage.label}
        </Button>
      )}
      {offersPage && (
        <Button tabIndex={tabIndex} title={PAGE_HINT} onClick={run(COMMANDS.openPage)}>
          {COMMANDS.openPage.label}
        </Button>
      )}
      {remedy && (
        <Button look={offersPage ? "quiet" : undefined} tabIndex={tabIndex} onClick={run(remedy)}>
          {remedy.label}
        </Button>
      )}
      {COMMANDS.saveWithGap.appliesTo(download) && (
        <Button look="quiet" tabIndex={tabIndex} onClick={run(COMMANDS.saveWithGap)}>
          {COMMANDS.saveWithGap.label}
        </Button>
      )}
      {COMMANDS.stopRecording.appliesTo(download) && (
        <Button look={remedy && "quiet"} tabIndex={tabIndex} onClick={run(COMMANDS.stopRecording)}>
          {COMMANDS.stopRecording.label}
        </Button>
      )}
      {quickCommands(download).map((command) => (
        <IconButton
          // Pause and Resume are one button, which keeps the focus as it changes.
          key={command === COMMANDS.resume ? COMMANDS.pause.label : command.label}
          label={command.label}
          title={
            command === COMMANDS.pause && isRecording(download) ? PAUSE_WARNING : command.label
          }
          icon={command.icon}
          tabIndex={tabIndex}
          onClick={run(command)}
        />
      ))}
      <MoreButton id={download.id} tabIndex={tabIndex} />
    </div>
  );
}

interface SummaryProps {
  download: Download;
  /** Where it lies within its group. */
  folders: string;
  tabIndex: number;
}

function Summary({ download, folders, tabIndex }: SummaryProps): ReactNode {
  const { state, name, notice } = download;
  const isChecking = useLinkDrop(({ checking }) => checking.includes(download.id));
  const status = useDescription(download);
  const description = isChecking ? "Checking the new link…" : status;
  const hasBar = state.kind !== "done" && !("problem" in state) && !isRecording(download);
  return (
    <div role="gridcell" className="row-summary">
      <div className="row-line">
        {folders && (
          <span className="row-folders" title={folders}>
            <bdi className="clip">{folders}</bdi>/
          </span>
        )}
        <FileName name={name} className="row-name" />
        {COMMANDS.chooseQuality.appliesTo(download) && (
          <QualityButton download={download} tabIndex={tabIndex} />
        )}
        {state.kind === "waiting" && <Countdown until={state.until} />}
        {notice && (
          <span className="row-notice clip" title={notice}>
            {notice}
          </span>
        )}
      </div>
      <div className="row-line">
        {state.kind === "done" && !download.missing && <Check className="row-tick" />}
        {state.kind === "active" && isRecording(download) && <i className="row-recording" />}
        {hasBar && <ChunkBar download={download} />}
        <span className="row-status clip" title={hasBar ? undefined : description}>
          {description}
        </span>
      </div>
    </div>
  );
}

interface RowProps {
  id: DownloadId;
  index: number;
  /** The group whose row it is shown under. */
  groupId: string | undefined;
}

export const Row = memo(function Row({ id, index, groupId = "" }: RowProps): ReactNode {
  const download = useDownload(id);
  const folders = useQueue(({ groups }) => {
    const totals = groups.get(groupId);
    return download && totals ? foldersWithin(download, totals) : "";
  });
  const isIncluded = useSelection(({ selected }) => selected.has(groupId));
  const takesDrop = useLinkDrop(({ over }) => over === id);
  const [rowProps, tabIndex] = useRowProps(id, index, () => {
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
      <div className="row-icon" aria-hidden>
        {createElement(iconOf(download))}
      </div>
      <Summary download={download} folders={folders} tabIndex={tabIndex} />
      <Controls download={download} tabIndex={tabIndex} />
    </div>
  );
});
