import {
  type CSSProperties,
  type ReactNode,
  useCallback,
  useEffect,
  useLayoutEffect,
  useRef,
} from "react";
import { GroupHead } from "../groups/GroupHead";
import { setAiming } from "../store/held-figures";
import { usePreferences } from "../store/preferences";
import { isGroup } from "../store/rows";
import { indexOfRow, selectNone, useSelection } from "../store/selection";
import { parentOf, useView } from "../store/view";
import { gridOf, ShownColumns, useColumns } from "../table/columns";
import { TableHead } from "../table/TableHead";
import { useVirtualRows } from "../ui/use-virtual-rows";
import { ContextMenu } from "./ContextMenu";
import { onListKey } from "./keyboard";
import { Row } from "./Row";
import { useRowDrop } from "./row-drag";
import { LIST_ID, ROW_HEIGHTS, rowElementId, useLayout, useWidthOf } from "./row-layout";
import { useFileCheck } from "./use-file-check";
import { useListFocus } from "./use-list-focus";

export function DownloadList(): ReactNode {
  const rows = useView((view) => view.rows);
  const criteria = useView(({ filter, search }) => `${filter} ${search}`);
  const order = usePreferences(({ sort, reversed }) => `${sort} ${reversed}`);
  const cursor = useSelection((selection) => selection.cursor);
  const wanted = useSelection((selection) => selection.scrollTo);
  const scroller = useRef<HTMLDivElement>(null);
  const [byKeyboard, focusHandlers] = useListFocus(scroller);
  useWidthOf(scroller);
  const layout = useLayout();
  const columns = useColumns();
  const isTable = layout === "table";
  const heads = Number(isTable);
  const height = ROW_HEIGHTS[layout];
  const virtual = useVirtualRows(scroller, rows.length, height, {
    getItemKey: useCallback((index: number) => rows[index]?.id ?? index, [rows]),
    paddingStart: heads * height,
    scrollPaddingStart: heads * height,
  });
  const [dropLine, dropHandlers] = useRowDrop(virtual);

  const items = virtual.getVirtualItems();
  const onScreen = items.flatMap(({ index }) => rows[index] ?? []);
  const active = onScreen.find(({ id }) => id === cursor);
  useFileCheck(onScreen.flatMap((row) => (isGroup(row) ? [] : row)));

  // Heights that were measured in another layout mean nothing in this one.
  useLayoutEffect(() => virtual.measure(), [layout, virtual]);
  useEffect(() => {
    scroller.current?.scrollTo({ top: 0 });
  }, [criteria, order]);
  useEffect(() => {
    const { selected, cursor: id } = useSelection.getState();
    if (id !== null && selected.has(id)) useSelection.setState({ scrollTo: { id } });
  }, [layout]);
  useEffect(() => {
    const index = indexOfRow(wanted?.id ?? null);
    if (index < 0) return;
    virtual.scrollToIndex(index);
    useSelection.setState({ scrollTo: null });
  }, [wanted, virtual]);

  const sizes: CSSProperties & Record<`--${string}`, string> = {
    "--row-height": `${height}px`,
    ...(isTable && gridOf(columns)),
  };
  return (
    <ShownColumns value={isTable ? columns : null}>
      <div
        ref={scroller}
        id={LIST_ID}
        className={byKeyboard ? "list by-keyboard" : "list"}
        style={sizes}
        data-layout={layout}
        role="treegrid"
        aria-label="Downloads"
        aria-multiselectable
        aria-rowcount={heads + rows.length}
        aria-activedescendant={active && rowElementId(active.id)}
        tabIndex={0}
        onKeyDown={onListKey}
        onClick={({ target, currentTarget }) => target === currentTarget && selectNone()}
        {...focusHandlers}
        {...dropHandlers}
      >
        {isTable && <TableHead columns={columns} />}
        <div
          key={layout}
          role="rowgroup"
          className="rows"
          style={{ height: virtual.getTotalSize() }}
          onPointerMove={() => setAiming(true)}
          onPointerLeave={() => setAiming(false)}
        >
          {items.map(({ index, start }) => {
            const row = rows[index];
            const place = { index, heads, top: start, measure: virtual.measureElement };
            if (!row) return null;
            return isGroup(row) ? (
              <GroupHead key={row.id} row={row} {...place} />
            ) : (
              <Row key={row.id} id={row.id} groupId={parentOf(row)?.id} {...place} />
            );
          })}
          {dropLine !== null && <div className="drop-line" style={{ top: dropLine }} />}
        </div>
      </div>
      <ContextMenu />
    </ShownColumns>
  );
}
