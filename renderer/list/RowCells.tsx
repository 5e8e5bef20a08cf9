import "./Row.css";
import { type ReactNode, use } from "react";
import { ShownColumns } from "../table/columns";
import { TableCells } from "../table/TableCells";
import { Folder } from "./Folder";
import { Progress } from "./Progress";
import type { RowContent } from "./row-content";
import { RowControls, WordedButtons } from "./RowControls";

function Whereabouts({ host, dir }: RowContent): ReactNode {
  return (
    <span className="row-whereabouts">
      <span className="clip" title={host}>
        {host}
      </span>
      <Folder dir={dir} />
    </span>
  );
}

function ListCells(content: RowContent): ReactNode {
  const { id, tabIndex, isGroup, isInGroup, description, isTroubled, hasBar, buttons } = content;
  return (
    <>
      <div className="row-lead" role={isGroup ? "gridcell" : undefined} aria-hidden={!isGroup}>
        {content.icon}
      </div>
      <div role="gridcell" className="row-summary">
        <div className="row-line">
          {content.title}
          {content.countdown}
          {!isInGroup && <Whereabouts {...content} />}
        </div>
        <div className="row-line row-state">
          {content.mark}
          {hasBar && <Progress fraction={content.figures.progress} map={content.map} />}
          <span
            className={isTroubled ? "row-status prose" : "row-status clip"}
            title={isTroubled ? undefined : description}
          >
            {description}
          </span>
        </div>
      </div>
      {buttons.worded.length > 0 && (
        <div role="gridcell" className="row-remedies">
          <WordedButtons buttons={buttons.worded} tabIndex={tabIndex} />
        </div>
      )}
      <RowControls id={id} buttons={buttons.icons} tabIndex={tabIndex} />
    </>
  );
}

/** Lays out a row for the view that is chosen. */
export function RowCells(content: RowContent): ReactNode {
  const columns = use(ShownColumns);
  return columns ? <TableCells content={content} columns={columns} /> : <ListCells {...content} />;
}
