import { useReducer, useState } from "react";
import { type Tick, Tree } from "./tree";

export interface TreeState {
  tree: Tree;
  /** The tree is changed in place, since it may be large. This counts the changes. */
  version: number;
  /** Call after changing the tree. */
  redraw: () => void;
}

export function useTree(ticks: readonly Tick[]): TreeState {
  const [tree] = useState(() => new Tree(ticks));
  const [version, redraw] = useReducer((count: number) => count + 1, 0);
  return { tree, version, redraw };
}
