import fc from "fast-check";
import { expect, test } from "vitest";
import { Selection } from "../../electron/engine/kinds/folder/selection";
import { type Tick, Tree } from "../../renderer/tree/tree";
import { rowsOf } from "../../renderer/tree/tree-rows";

function treeOf(paths: string[], ticks: Tick[] = []) {
  const tree = new Tree(ticks);
  for (const path of paths) tree.add({ path, isFolder: false, size: path.length });
  return tree;
}
const nodesOf = (tree: Tree) => rowsOf(tree, () => true).map(({ node }) => node);
const find = (tree: Tree, path: string) => nodesOf(tree).find(({ item }) => item.path === path)!;
const chosenIn = (tree: Tree) => tree.chosen().map(({ path }) => path);

test("the engine takes exactly the files that the tree shows as ticked", () => {
  const path = fc
    .tuple(fc.array(fc.constantFrom("a", "b"), { maxLength: 3 }), fc.constantFrom("x.1", "y.2"))
    .map((parts) => parts.flat().join("/"));
  const step = fc.oneof(fc.tuple(fc.nat(), fc.boolean()), fc.constantFrom("", "x", "a/ y"));
  fc.assert(
    fc.property(fc.uniqueArray(path), fc.array(step), fc.boolean(), (paths, steps, isComplete) => {
      const tree = treeOf(paths);
      for (const each of steps) {
        const nodes = [tree.root, ...nodesOf(tree)];
        if (typeof each === "string") tree.setFilter(each);
        else tree.tick(nodes[each[0] % nodes.length]!, each[1]);
      }
      const selection = new Selection({ ticks: tree.ticks(isComplete) });
      const taken = paths.filter((file) => selection.takesFile(file));
      expect(chosenIn(tree).sort()).toEqual(taken.sort());
      expect(tree.root.sums).toMatchObject({
        chosen: taken.length,
        chosenSize: taken.join("").length,
      });
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a folder whose files are all unticked is one rule, once no more can come", () => {
  const tree = treeOf(["old/a", "old/b", "new/c"]);
  for (const path of ["old/a", "old/b"]) tree.tick(find(tree, path), false);
  expect(tree.ticks(true)).toEqual([["old", false]]);
  expect(tree.ticks(false)).toEqual([
    ["old/a", false],
    ["old/b", false],
  ]);
});

test("earlier ticks hold for what has not been listed yet, until their folder is ticked", () => {
  const tree = treeOf(["iso/a"], [["iso/b", false]]);
  expect(tree.ticks(false)).toEqual([["iso/b", false]]);
  tree.tick(find(tree, "iso"), true);
  expect(tree.ticks(false)).toEqual([]);
});
