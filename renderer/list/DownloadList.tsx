import { type ReactNode, useEffect, useRef } from "react";
import { GroupHead } from "../groups/GroupHead";
import { isGroup } from "../store/rows";
import { indexOfRow, selectNone, useSelection } from "../store/selection";
import { parentOf, useView } from "../store/view";
import { useVirtualRows } from "../ui/use-virtual-rows";
import { ContextMenu } from "./ContextMenu";
import { onListKey } from "./keyboard";
import { Row } from "./Row";
import { useRowDrop } from "./row-drag";
import { ROW_HEIGHT, rowElementId } from "./row-layout";
import { useFileCheck } from "./use-file-check";
import { useListFocus } from "./use-list-focus";

export function DownloadList(): ReactNode {
  const rows = useView((view) => view.rows);
  const criteria = useView(({ filter, search }) => `${filter} ${search}`);
  const cursor = useSelection((selection) => selection.cursor);
  const wanted = useSelection((selection) => selection.scrollTo);
  const [gap, dropHandlers] = useRowDrop();
  const scroller = useRef<HTMLDivElement>(null);
  const [byKeyboard, focusHandlers] = useListFocus(scroller);
  const virtual = useVirtualRows(scroller, rows.length, ROW_HEIGHT);

  const items = virtual.getVirtualItems();
  const first = items[0]?.index ?? 0;
  const onScreen = rows.slice(first, first + items.length);
  const active = onScreen.find(({ id }) => id === cursor);
  useFileCheck(onScreen.flatMap((row) => (isGroup(row) ? [] : row)));

  useEffect(() => {
    scroller.current?.scrollTo({ top: 0 });
  }, [criteria]);
  useEffect(() => {
    const index = indexOfRow(wanted?.id ?? null);
    if (index < 0) return;
    virtual.scrollToIndex(index);
    useSelection.setState({ scrollTo: null });
  }, [wanted, virtual]);

  return (
    <>
      <div
        ref={scroller}
        className={byKeyboard ? "list by-keyboard" : "list"}
        role="treegrid"
        aria-label="Downloads"
        aria-multiselectable
        aria-rowcount={rows.length}
        aria-activedescendant={active && rowElementId(active.id)}
        tabIndex={0}
        onKeyDown={onListKey}
        onClick={({ target, currentTarget }) => target === currentTarget && selectNone()}
        {...focusHandlers}
        {...dropHandlers}
      >
        <div role="rowgroup" style={{ height: virtual.getTotalSize() }}>
          {onScreen.map((row, offset) =>
            isGroup(row) ? (
              <GroupHead key={row.id} row={row} index={first + offset} />
            ) : (
              <Row key={row.id} id={row.id} index={first + offset} groupId={parentOf(row)?.id} />
            ),
          )}
          {gap !== null && <div className="drop-line" style={{ top: gap * ROW_HEIGHT }} />}
        </div>
      </div>
      <ContextMenu />
    </>
  );
}
