import "../ui/Picker.css";
import "./TreePicker.css";
import { type KeyboardEvent, type ReactNode, useId, useMemo, useRef, useState } from "react";
import { bytes, count, number } from "../format";
import { chordOf } from "../ui/keys";
import { SearchBox } from "../ui/SearchBox";
import { useVirtualRows } from "../ui/use-virtual-rows";
import { TickBox } from "./TickBox";
import { tickOf, type Tree, type TreeNode } from "./tree";
import { rowsOf, type TreeRow } from "./tree-rows";
import { LINE_HEIGHT, TreeLine } from "./TreeLine";
import type { TreeState } from "./use-tree";

const MOST_LINES = 11;

interface TreePickerProps {
  label: string;
  state: TreeState;
  /** More may come, so it takes its full height and no folder opens unasked. */
  grows?: boolean;
  /** What to say while there are no files. */
  placeholder?: string;
}

function totalOf({ root, files }: Tree): string {
  const { chosen, chosenSize, chosenUnsized } = root.sums;
  const size = `${chosenUnsized > 0 ? "over " : ""}${bytes(chosenSize)}`;
  return `${number(chosen)} of ${count(files, "file")}${chosenUnsized < chosen ? ` · ${size}` : ""}`;
}

type Opened = ReadonlyMap<TreeNode, boolean>;

export function TreePicker({ label, state, grows, placeholder }: TreePickerProps): ReactNode {
  const { tree, version, redraw } = state;
  const idStart = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const [cursorNode, setCursor] = useState<TreeNode>();
  const [opened, setOpened] = useState<Opened>(new Map());
  // A filter opens every folder, and leaves them as they were when it is cleared.
  const [openedInFilter, setOpenedInFilter] = useState<Opened>(new Map());
  const rows = useMemo(() => {
    const startsOpen = ({ parent }: TreeNode): boolean =>
      !grows && (tree.entries <= 2 * MOST_LINES || parent?.children.length === 1);
    return rowsOf(tree, (folder) =>
      tree.isFiltered
        ? (openedInFilter.get(folder) ?? true)
        : (opened.get(folder) ?? startsOpen(folder)),
    );
    // oxlint-disable-next-line react/exhaustive-deps -- The tree changes in place.
  }, [tree, version, opened, openedInFilter, grows]);
  const virtual = useVirtualRows(scroller, rows.length, LINE_HEIGHT);
  const items = virtual.getVirtualItems();
  const cursor = Math.max(
    0,
    rows.findIndex(({ node }) => node === cursorNode),
  );
  const height = (grows ? MOST_LINES : Math.min(MOST_LINES, tree.entries)) * LINE_HEIGHT;

  function tick(node: TreeNode): void {
    tree.tick(node, tickOf(node) !== true);
    redraw();
  }
  function toggle({ node, isOpen }: TreeRow): void {
    const set = tree.isFiltered ? setOpenedInFilter : setOpened;
    set((before) => new Map(before).set(node, !isOpen));
  }
  function goTo(wanted: number): void {
    const index = Math.max(0, Math.min(rows.length - 1, wanted));
    setCursor(rows[index]?.node);
    virtual.scrollToIndex(index);
  }
  function onKey(event: KeyboardEvent): void {
    const row = rows[cursor];
    if (!row) return;
    const parent = (): number => rows.findIndex(({ node }) => node === row.node.parent);
    const actions: Record<string, () => unknown> = {
      ArrowDown: () => goTo(cursor + 1),
      ArrowUp: () => goTo(cursor - 1),
      PageDown: () => goTo(cursor + MOST_LINES - 1),
      PageUp: () => goTo(cursor - MOST_LINES + 1),
      Home: () => goTo(0),
      End: () => goTo(rows.length),
      ArrowRight: () => (row.isOpen ? goTo(cursor + 1) : row.isOpen === false && toggle(row)),
      ArrowLeft: () => (row.isOpen ? toggle(row) : row.level > 1 && goTo(parent())),
      Space: () => tick(row.node),
      "Mod+A": () => tick(tree.root),
      Enter: () => event.currentTarget.closest("form")?.requestSubmit(),
    };
    const action = actions[chordOf(event)];
    if (!action) return;
    event.preventDefault();
    action();
  }

  return (
    <div className="picker">
      <div className="picker-head">
        <label>
          <TickBox
            aria-label="Select all"
            tick={tickOf(tree.root)}
            onChange={() => tick(tree.root)}
          />
          <span className="tree-total">{totalOf(tree)}</span>
        </label>
        <SearchBox
          label="Filter"
          autoFocus
          value={tree.filter}
          onChange={(filter) => {
            tree.setFilter(filter);
            setOpenedInFilter(new Map());
            scroller.current?.scrollTo({ top: 0 });
            redraw();
          }}
          onKeyDown={(event) => {
            if (event.key !== "ArrowDown") return;
            event.preventDefault();
            scroller.current?.focus();
          }}
        />
      </div>
      {rows.length === 0 && (
        <p className="tree-empty" style={{ height }}>
          {tree.files > 0 ? "No file matches the filter." : placeholder}
        </p>
      )}
      <div
        ref={scroller}
        role="tree"
        className="picker-rows tree-rows"
        style={{ height }}
        hidden={rows.length === 0}
        tabIndex={0}
        aria-label={label}
        aria-multiselectable
        aria-activedescendant={
          items.some(({ index }) => index === cursor) ? idStart + cursor : undefined
        }
        onKeyDown={onKey}
      >
        <div style={{ height: virtual.getTotalSize() }}>
          {items.map(({ index }) => {
            const row = rows[index];
            if (!row) return null;
            return (
              <TreeLine
                key={index}
                row={row}
                id={idStart + index}
                index={index}
                isCursor={index === cursor}
                onTick={() => {
                  setCursor(row.node);
                  tick(row.node);
                }}
                onToggle={() => {
                  setCursor(row.node);
                  toggle(row);
                }}
              />
            );
          })}
        </div>
      </div>
    </div>
  );
}
