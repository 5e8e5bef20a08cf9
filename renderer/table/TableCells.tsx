import type { ReactNode } from "react";
import { formatClock } from "../../shared/format";
import { briefMoment, bytes, fullMoment, percent, speed } from "../format";
import { Folder } from "../list/Folder";
import { Progress } from "../list/Progress";
import type { RowContent } from "../list/row-content";
import { RowControls, WordedButtons } from "../list/RowControls";
import type { ColumnKey } from "../store/sorting";

const clipped = (text: string, title = text): ReactNode => (
  <span className="clip" title={title}>
    {text}
  </span>
);

function progressCell({ hasBar, figures: { progress }, map }: RowContent): ReactNode {
  if (!hasBar && progress === 1) return <span className="percent whole">{percent(1)}</span>;
  return (hasBar || Boolean(progress)) && <Progress fraction={progress} map={map} />;
}

const CELLS: Record<ColumnKey, (content: RowContent, columns: readonly ColumnKey[]) => ReactNode> =
  {
    name: ({ icon, title }) => (
      <>
        {icon}
        {title}
      </>
    ),
    size: ({ size, isSizeEstimated }) =>
      size !== null && `${isSizeEstimated ? "~" : ""}${bytes(size)}`,
    progress: progressCell,
    speed: ({ figures }) => figures.speed !== null && speed(figures.speed),
    left: ({ figures }) => figures.left !== null && clipped(formatClock(Math.ceil(figures.left))),
    state: ({ mark, briefState, description, figures }, columns) => (
      <>
        {mark}
        {clipped(
          figures.speed && !columns.includes("speed") ? speed(figures.speed) : briefState,
          description,
        )}
      </>
    ),
    host: ({ host }) => clipped(host),
    folder: ({ dir }) => <Folder dir={dir} />,
    added: ({ createdAt }) => clipped(briefMoment(createdAt), fullMoment(createdAt)),
  };

interface TableCellsProps {
  content: RowContent;
  columns: readonly ColumnKey[];
}

/** One line of cells, and a second for a problem's message and its buttons. */
export function TableCells({ content, columns }: TableCellsProps): ReactNode {
  const { id, tabIndex, isTroubled, description, countdown, buttons } = content;
  return (
    <>
      {columns.map((column) => (
        <div key={column} role="gridcell" data-column={column}>
          {CELLS[column](content, columns)}
        </div>
      ))}
      <RowControls id={id} buttons={buttons.icons.slice(-1)} tabIndex={tabIndex} />
      {(isTroubled || buttons.worded.length > 0) && (
        <div role="gridcell" className="table-message">
          <span className="row-status prose">
            {description} {countdown}
          </span>
          <div className="row-remedies">
            <WordedButtons buttons={buttons.worded} tabIndex={tabIndex} />
          </div>
        </div>
      )}
    </>
  );
}
