import type { Tree, TreeNode } from "./tree";

export interface TreeRow {
  node: TreeNode;
  /** From 1, as are places. */
  level: number;
  place: number;
  siblings: number;
  /** Undefined for what holds nothing. */
  isOpen: boolean | undefined;
}

const names = new Intl.Collator(undefined, { numeric: true });

const foldersFirst = (a: TreeNode, b: TreeNode): number =>
  Number(b.item.isFolder) - Number(a.item.isFolder) || names.compare(a.name, b.name);

/** The rows to draw, from top to bottom. Only what is open is sorted. */
export function rowsOf(tree: Tree, isOpen: (folder: TreeNode) => boolean): TreeRow[] {
  const { isFiltered } = tree;
  const rows: TreeRow[] = [];
  function list(folder: TreeNode, level: number): void {
    if (!folder.isSorted) folder.children.sort(foldersFirst);
    folder.isSorted = true;
    const shown = folder.children.filter(({ sums }) => !isFiltered || sums.shown > 0);
    for (const [index, node] of shown.entries()) {
      const opens = node.children.length > 0 ? isOpen(node) : undefined;
      rows.push({ node, level, place: index + 1, siblings: shown.length, isOpen: opens });
      if (opens) list(node, level + 1);
    }
  }
  list(tree.root, 1);
  return rows;
}
