import "./Row.css";
import {
  Check,
  Clock,
  Ellipsis,
  FileQuestion,
  MessageCircleQuestion,
  type LucideIcon,
  Radio,
  TriangleAlert,
} from "lucide-react";
import { createElement, memo, type MouseEvent, type ReactNode } from "react";
import { type Download, type DownloadId, hasLapsed } from "../../shared/model";
import { useLinkDrop } from "../add/drop-on-row";
import { type Command, COMMANDS, runFirst } from "../commands/commands";
import { defaultCommands, remedyFor } from "../commands/remedies";
import { asksQuestion } from "../problems/problem-of";
import { useDownload } from "../store/queue";
import { select, useSelection } from "../store/selection";
import { Button, IconButton } from "../ui/Button";
import { fileIcon } from "../ui/file-icons";
import { FileName } from "../ui/FileName";
import { QualityButton } from "../video/QualityButton";
import { isRecording } from "../video/recording";
import { ChunkBar } from "./ChunkBar";
import { openContextMenu } from "./ContextMenu";
import { Countdown } from "./Countdown";
import { startRowDrag } from "./row-drag";
import { ROW_HEIGHT, rowElementId } from "./row-layout";
import { useDescription } from "./use-description";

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
    <div
      role="gridcell"
      className="row-controls"
      onDoubleClick={(event) => event.stopPropagation()}
    >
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
      <IconButton
        label="More"
        icon={Ellipsis}
        aria-haspopup="menu"
        tabIndex={tabIndex}
        onClick={({ currentTarget }) => {
          const { left, bottom } = currentTarget.getBoundingClientRect();
          openContextMenu(download.id, left, bottom);
        }}
      />
    </div>
  );
}

function Summary({ download, tabIndex }: { download: Download; tabIndex: number }): ReactNode {
  const { state, name, notice } = download;
  const isChecking = useLinkDrop(({ checking }) => checking.includes(download.id));
  const status = useDescription(download);
  const description = isChecking ? "Checking the new link…" : status;
  const hasBar = state.kind !== "done" && !("problem" in state) && !isRecording(download);
  return (
    <div role="gridcell" className="row-summary">
      <div className="row-line">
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

function selectByClick(id: DownloadId, { target, shiftKey, ctrlKey, metaKey }: MouseEvent): void {
  if (target instanceof Element && target.closest("button")) return;
  select(id, shiftKey ? "range" : ctrlKey || metaKey ? "toggle" : "only");
}

export const Row = memo(function Row({ id, index }: { id: DownloadId; index: number }): ReactNode {
  const download = useDownload(id);
  const isSelected = useSelection(({ selected }) => selected.has(id));
  const isCursor = useSelection(({ cursor }) => cursor === id);
  const takesDrop = useLinkDrop(({ over }) => over === id);
  if (!download) return null;
  return (
    <div
      role="row"
      id={rowElementId(id)}
      className={isCursor ? "row cursor" : "row"}
      style={{ top: index * ROW_HEIGHT, height: ROW_HEIGHT }}
      aria-rowindex={index + 1}
      aria-selected={isSelected}
      data-state={download.missing ? "missing" : download.state.kind}
      data-id={id}
      data-asks={asksQuestion(download) || undefined}
      data-takes-drop={takesDrop || undefined}
      draggable
      onDragStart={(event) => startRowDrag(download, event)}
      onClick={(event) => selectByClick(id, event)}
      onDoubleClick={() => runFirst(defaultCommands(download), [download])}
      onContextMenu={(event) => {
        event.preventDefault();
        openContextMenu(id, event.clientX, event.clientY);
      }}
    >
      <div className="row-icon" aria-hidden>
        {createElement(iconOf(download))}
      </div>
      <Summary download={download} tabIndex={isCursor ? 0 : -1} />
      <Controls download={download} tabIndex={isCursor ? 0 : -1} />
    </div>
  );
});
