import { ChevronRight, Folder } from "lucide-react";
import { createElement, type ReactNode } from "react";
import { bytes, count } from "../format";
import { fileIcon } from "../ui/file-icons";
import { FileName } from "../ui/FileName";
import { TickBox } from "./TickBox";
import { tickOf } from "./tree";
import type { TreeRow } from "./tree-rows";

export const LINE_HEIGHT = 28;
const INDENT = 18;
/** Deeper folders are indented no further, so that their names keep some room. */
const DEEPEST = 14;

interface TreeLineProps {
  row: TreeRow;
  id: string;
  index: number;
  isCursor: boolean;
  onTick: () => void;
  onToggle: () => void;
}

export function TreeLine({ row, id, index, isCursor, onTick, onToggle }: TreeLineProps): ReactNode {
  const { node, level, place, siblings, isOpen } = row;
  const { name, item, sums } = node;
  const isDisabled = sums.shown > 0 && sums.files === 0;
  const hasSize = sums.unsized < sums.shown;
  return (
    <div
      role="treeitem"
      id={id}
      className={isCursor ? "picker-row tree-row cursor" : "picker-row tree-row"}
      style={{ top: index * LINE_HEIGHT, height: LINE_HEIGHT }}
      aria-level={level}
      aria-posinset={place}
      aria-setsize={siblings}
      aria-expanded={isOpen}
      aria-checked={tickOf(node)}
      aria-disabled={isDisabled || undefined}
      onClick={({ target }) => {
        const isOnBox = target instanceof Element && target.closest(".tree-box") !== null;
        if (isOnBox || isOpen === undefined) onTick();
        else onToggle();
      }}
    >
      <span className="tree-box" aria-hidden>
        <TickBox tick={tickOf(node)} disabled={isDisabled} tabIndex={-1} readOnly />
      </span>
      <span className="tree-arrow" style={{ marginLeft: Math.min(level - 1, DEEPEST) * INDENT }}>
        {isOpen !== undefined && <ChevronRight />}
      </span>
      {createElement(item.isFolder ? Folder : fileIcon(name))}
      <FileName name={name} className="name" />
      {item.flag && (
        <span className="clip flag" title={item.flag}>
          {item.flag}
        </span>
      )}
      {item.isFolder && sums.shown > 0 && (
        <span className="detail">{count(sums.shown, "file")}</span>
      )}
      <span className="detail size">
        {hasSize && `${sums.unsized > 0 ? "over " : ""}${bytes(sums.size)}`}
      </span>
    </div>
  );
}
