import { searcher } from "../store/arrange";

export interface TreeItem {
  /** Its parts are parted by `/`. */
  path: string;
  isFolder: boolean;
  size: number | null;
  /** Why it cannot be ticked. */
  flag?: string;
}

export type Tick = [path: string, ticked: boolean];

/** Over the files that pass the filter. */
interface Sums {
  shown: number;
  size: number;
  unsized: number;
  /** Those that can be ticked. */
  files: number;
  chosen: number;
  chosenSize: number;
  chosenUnsized: number;
}

export interface TreeNode {
  item: TreeItem;
  name: string;
  parent: TreeNode | null;
  children: TreeNode[];
  isSorted: boolean;
  /** For a folder, how whatever is yet to be found in it starts. */
  isTicked: boolean;
  passes: boolean;
  sums: Sums;
}

const noSums = (): Sums => ({
  shown: 0,
  size: 0,
  unsized: 0,
  files: 0,
  chosen: 0,
  chosenSize: 0,
  chosenUnsized: 0,
});

function sumsOfFile({ item: { size, flag }, passes, isTicked }: TreeNode): Sums {
  if (!passes) return noSums();
  const files = flag ? 0 : 1;
  const chosen = isTicked ? files : 0;
  const unsized = size === null ? 1 : 0;
  return {
    shown: 1,
    size: size ?? 0,
    unsized,
    files,
    chosen,
    chosenSize: chosen * (size ?? 0),
    chosenUnsized: chosen * unsized,
  };
}

function addSums(to: Sums, from: Sums, sign = 1): void {
  to.shown += sign * from.shown;
  to.size += sign * from.size;
  to.unsized += sign * from.unsized;
  to.files += sign * from.files;
  to.chosen += sign * from.chosen;
  to.chosenSize += sign * from.chosenSize;
  to.chosenUnsized += sign * from.chosenUnsized;
}

function addAbove({ parent, sums }: TreeNode, sign = 1): void {
  for (let above = parent; above; above = above.parent) addSums(above.sums, sums, sign);
}

/** Changes a node and all below it, and sums them up again. */
function change(node: TreeNode, edit: (node: TreeNode) => void): void {
  edit(node);
  node.sums = node.item.isFolder ? noSums() : sumsOfFile(node);
  for (const child of node.children) {
    change(child, edit);
    addSums(node.sums, child.sums);
  }
}

const newNode = (item: TreeItem, parent: TreeNode | null, isTicked: boolean): TreeNode => ({
  item,
  name: item.path.slice(item.path.lastIndexOf("/") + 1),
  parent,
  children: [],
  isSorted: true,
  isTicked,
  passes: true,
  sums: noSums(),
});

export function tickOf({ sums: { files, chosen, shown }, isTicked }: TreeNode): boolean | "mixed" {
  if (files === 0) return shown === 0 && isTicked;
  return chosen === files ? true : chosen > 0 && "mixed";
}

/** Files in their folders, with ticks and a filter. It may grow while it is in use. */
export class Tree {
  readonly root: TreeNode;
  /** All files, whatever the filter. */
  files = 0;
  filter = "";
  #matches = searcher("");
  readonly #folders = new Map<string, TreeNode>();
  /** Given ticks whose files and folders have not come yet. */
  readonly #awaited: Map<string, boolean>;

  /** The nearest of `ticks` above a file decides; without one it is in. */
  constructor(ticks: readonly Tick[]) {
    this.#awaited = new Map(ticks);
    const whole = { path: "", isFolder: true, size: null };
    this.root = newNode(whole, null, this.#takeAwaited("") ?? true);
    this.#folders.set("", this.root);
  }

  get isFiltered(): boolean {
    return this.filter.trim() !== "";
  }

  get entries(): number {
    return this.files + this.#folders.size - 1;
  }

  /** Whether a file that is yet to come could be ticked. */
  get mayGainChosen(): boolean {
    return (
      [...this.#folders.values()].some(({ isTicked }) => isTicked) ||
      [...this.#awaited.values()].some(Boolean)
    );
  }

  /** Folders above an item need not have been added. */
  add(item: TreeItem): TreeNode {
    const { path, isFolder } = item;
    const known = isFolder && this.#folders.get(path);
    if (known) return known;
    const above = path.slice(0, Math.max(0, path.lastIndexOf("/")));
    const parent =
      this.#folders.get(above) ?? this.add({ path: above, isFolder: true, size: null });
    const node = newNode(item, parent, this.#takeAwaited(path) ?? parent.isTicked);
    parent.children.push(node);
    parent.isSorted = false;
    if (isFolder) {
      this.#folders.set(path, node);
      return node;
    }
    this.files++;
    node.passes = this.#matches(path);
    node.sums = sumsOfFile(node);
    addAbove(node);
    return node;
  }

  setFilter(filter: string): void {
    this.filter = filter;
    this.#matches = searcher(filter);
    change(this.root, (node) => {
      node.passes = node.item.isFolder || this.#matches(node.item.path);
    });
  }

  /** With a filter, only the files that pass it change. */
  tick(top: TreeNode, isTicked: boolean): void {
    const { isFiltered } = this;
    addAbove(top, -1);
    change(top, (node) => {
      if (!isFiltered || (node.passes && !node.item.isFolder)) node.isTicked = isTicked;
    });
    addAbove(top);
    if (isFiltered) return;
    const start = top === this.root ? "" : `${top.item.path}/`;
    for (const path of this.#awaited.keys()) if (path.startsWith(start)) this.#awaited.delete(path);
  }

  /** The files that are ticked and pass the filter: what is seen is what is taken. */
  chosen(): TreeItem[] {
    const below = ({ item, children, sums }: TreeNode): TreeItem[] =>
      sums.chosen === 0 ? [] : item.isFolder ? children.flatMap(below) : [item];
    return below(this.root);
  }

  /**
   * The same as few rules. Until the tree `isComplete`, a folder's files say nothing of those yet
   * to come, which follow the folder's own tick; with a filter they stay out.
   */
  ticks(isComplete: boolean): Tick[] {
    const { isFiltered } = this;
    const ticks: Tick[] = [];
    const filesBelow = ({ item, children }: TreeNode): number =>
      item.isFolder ? children.reduce((sum, child) => sum + filesBelow(child), 0) : 1;
    function visit(node: TreeNode, inherited: boolean): void {
      const { item, children, sums } = node;
      const files = isFiltered ? filesBelow(node) : sums.shown;
      const isKnown = !item.isFolder || (isComplete && files > 0);
      const isUniform = isKnown && (sums.chosen === 0 || sums.chosen === files);
      const isIn = isUniform ? sums.chosen > 0 : node.isTicked && !isFiltered;
      if (isIn !== inherited) ticks.push([item.path, isIn]);
      if (!isUniform) for (const child of children) visit(child, isIn);
    }
    visit(this.root, true);
    return isFiltered ? ticks : [...ticks, ...this.#awaited];
  }

  #takeAwaited(path: string): boolean | undefined {
    const isTicked = this.#awaited.get(path);
    this.#awaited.delete(path);
    return isTicked;
  }
}
