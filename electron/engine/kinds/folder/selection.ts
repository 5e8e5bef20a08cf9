import type { FolderChoice } from "../../../../shared/folder";
import { matchesGlob } from "../glob";

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));

/** The folders that a glob names before its first wildcard. */
const fixedFolderOf = (glob: string): string =>
  parentOf(
    glob
      .normalize()
      .replace(/^\.?\//, "")
      .replace(/[*?[{].*/s, ""),
  );

/** A glob without a slash inside it stands for a name at any depth. */
const namesOf = (glob: string): string | undefined => /^([^/]+)\/?$/.exec(glob)?.[1];

/** Which paths of a tree a choice takes. */
export class Selection {
  readonly #include: readonly string[];
  readonly #exclude: readonly string[];
  readonly #depth: number;
  readonly #ticks: ReadonlyMap<string, boolean>;
  readonly #aboveTicks = new Set<string>();

  constructor({ include = [], exclude = [], depth = Infinity, ticks = [] }: FolderChoice) {
    this.#include = include;
    this.#exclude = exclude;
    this.#depth = depth;
    this.#ticks = new Map(ticks);
    for (const [ticked] of ticks.filter(([, isIn]) => isIn))
      for (let path = ticked; path;) this.#aboveTicks.add((path = parentOf(path)));
  }

  takesFile(path: string): boolean {
    const name = path.slice(path.lastIndexOf("/") + 1).normalize();
    const isIncluded = (glob: string): boolean =>
      glob.normalize() === name || matchesGlob(path, glob);
    return (
      this.#isTicked(path) &&
      !this.#isExcluded(path, false) &&
      (this.#include.length === 0 || this.#include.some(isIncluded))
    );
  }

  /** As `takesFile`, for one whose folders have not been judged yet. */
  reachesFile(path: string): boolean {
    const isEntered = (folder: string): boolean =>
      folder === "" || (this.entersFolder(folder) && isEntered(parentOf(folder)));
    return isEntered(parentOf(path)) && this.takesFile(path);
  }

  takesEmptyFolder(path: string): boolean {
    return this.#include.length === 0 && this.#isTicked(path);
  }

  /** Whether a folder is to be shown, however deep it lies. */
  showsFolder(path: string): boolean {
    const own = `${path.normalize()}/`;
    const mayHold = (glob: string): boolean => {
      const fixed = fixedFolderOf(glob);
      return !fixed || own.startsWith(`${fixed}/`) || fixed.startsWith(own);
    };
    return (
      (this.#isTicked(path) || this.#aboveTicks.has(path)) &&
      !this.#isExcluded(path, true) &&
      (this.#include.length === 0 || this.#include.some(mayHold))
    );
  }

  entersFolder(path: string): boolean {
    return path.split("/").length < this.#depth && this.showsFolder(path);
  }

  #isTicked(path: string): boolean {
    return this.#ticks.get(path) ?? (path === "" || this.#isTicked(parentOf(path)));
  }

  /** The walk has not entered an excluded folder, so only the last name needs a look. */
  #isExcluded(path: string, isFolder: boolean): boolean {
    return this.#exclude.some((glob) => {
      const names = namesOf(glob);
      if (names === undefined)
        return isFolder && /\/\**$/.test(glob)
          ? matchesGlob(`${path}/`, glob)
          : matchesGlob(path, glob);
      return (
        (isFolder || names === glob) && matchesGlob(path.slice(path.lastIndexOf("/") + 1), names)
      );
    });
  }
}
