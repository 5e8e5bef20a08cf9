import { FOLDER_LIMITS } from "../../../../shared/folder";
import { SluiceError } from "../../../../shared/problems";
import { excerpt } from "../../../../shared/text";
import { HostTrouble } from "../../net/errors";
import type { Child } from "../../protocols/protocol";
import type { PendingFolder, SumFile, WalkState } from "../../store/details";
import { isWorthRetrying } from "../ask";
import { pathBelow } from "./index-page";
import { isLoop, markOf } from "./loops";
import type { Contents, FolderReader } from "./reader";
import type { Selection } from "./selection";
import { pathIn } from "./sums";

const WIDTH = 16;
const MAX_REMARKS = 20;
/** So many folders in a row with passing trouble mean that the trouble is not theirs. */
const MAX_SETBACKS = WIDTH;

/** A folder that has been listed. `files` and `folders` are those of its children that are wanted. */
export interface Visit {
  folder: PendingFolder;
  children: readonly Child[];
  files: readonly Child[];
  folders: readonly Child[];
}

/** May tell, for each folder below, which files of checksums reach into it. */
export type Visitor = (visit: Visit) => Promise<((path: string) => SumFile[]) | void>;

export interface Failure {
  path: string;
  error: SluiceError;
}

const tooMany = (limit: number, what: string): SluiceError =>
  new SluiceError(
    "too-many-files",
    `The folder has more than ${limit.toLocaleString("en")} ${what}. Take it in parts.`,
  );

/** A page that links to nothing below it is only a page. */
export const isFolder = (root: Contents | null): root is Contents =>
  root !== null && (!root.isPage || root.children.length > 0);

export const startOf = ({ base, realPath }: Contents, url: string): WalkState => ({
  base,
  realPath,
  pending: [{ path: "", url, trail: [], sums: [] }],
  listedFolders: 0,
  files: 0,
  remarks: [],
});

/** Goes through a tree, level by level and several folders at a time. */
export class Walk {
  /** These stay pending, for another run. */
  readonly failures: Failure[] = [];
  readonly #pending: Set<PendingFolder>;
  readonly #line: PendingFolder[];
  #setbacks = 0;

  constructor(
    private readonly reader: FolderReader,
    private readonly selection: Selection,
    private readonly progress: WalkState,
    private root?: Contents,
  ) {
    this.#pending = new Set(progress.pending);
    this.#line = [...progress.pending];
  }

  /** Where a later walk can go on from. A folder is pending until its visit is over. */
  get state(): WalkState {
    return { ...this.progress, pending: [...this.#pending] };
  }

  get remarks(): string[] {
    return this.progress.remarks;
  }

  remark(text: string): void {
    const { remarks } = this.progress;
    const line = remarks.length < MAX_REMARKS ? excerpt(text, 400) : "There is more of the kind.";
    if (!remarks.includes(line)) remarks.push(line);
  }

  async run(visitor: Visitor): Promise<void> {
    const running = new Set<Promise<void>>();
    const errors: unknown[] = [];
    do {
      for (const folder of this.#line.splice(0, errors.length > 0 ? 0 : WIDTH - running.size)) {
        const step: Promise<void> = this.#step(folder, visitor)
          .catch((error: unknown) => this.#fail(folder, error))
          .catch((error: unknown) => void errors.push(error))
          .finally(() => running.delete(step));
        running.add(step);
      }
      if (running.size > 0) await Promise.race(running);
    } while (running.size > 0 || (this.#line.length > 0 && errors.length === 0));
    if (errors.length > 0) throw errors[0];
  }

  /** Throws what is not the trouble of one folder alone. */
  #fail({ path }: PendingFolder, error: unknown): void {
    const isOwn =
      path !== "" &&
      error instanceof SluiceError &&
      !(error instanceof HostTrouble) &&
      !/^(?:too-many-files|disk-|folder-)/.test(error.code);
    if (!isOwn || (isWorthRetrying(error) && ++this.#setbacks > MAX_SETBACKS)) throw error;
    this.failures.push({ path, error });
  }

  async #step(folder: PendingFolder, visitor: Visitor): Promise<void> {
    const known = folder.path === "" ? this.root : undefined;
    if (known) this.root = undefined;
    const contents = known ?? (await this.reader.list(folder.url));
    this.#setbacks = 0;
    const reason = contents && (await this.#reasonToPass(folder, contents));
    if (reason) this.remark(`${folder.path} was left out: ${reason}.`);
    else if (contents) await this.#enter(folder, contents, visitor);
    else
      throw new SluiceError("folders-unlisted", "The server sent a file in place of its listing.");
    this.#pending.delete(folder);
  }

  async #reasonToPass(folder: PendingFolder, contents: Contents): Promise<string | undefined> {
    if (folder.path === "") return undefined;
    const { base, realPath } = this.progress;
    const isInside =
      realPath !== null && contents.realPath !== null
        ? `${contents.realPath}/`.startsWith(realPath.replace(/\/?$/, "/"))
        : pathBelow(new URL(base), new URL(contents.base)) !== undefined;
    if (!isInside && contents.isPage)
      throw new SluiceError(
        "web-page",
        "It leads to a web page elsewhere, perhaps for signing in.",
      );
    if (!isInside) return "it leads out of the folder";
    const isAbove = pathBelow(new URL(contents.base), new URL(folder.url))?.length;
    return isAbove || (await isLoop(this.reader, folder, contents))
      ? "it leads back to a folder above it"
      : undefined;
  }

  async #enter(folder: PendingFolder, contents: Contents, visitor: Visitor): Promise<void> {
    const { selection, progress } = this;
    const children = this.#childrenOf(folder, contents);
    const pathOf = ({ name }: Child): string => pathIn(folder.path, name);
    const files = children.filter((child) => !child.isFolder && selection.takesFile(pathOf(child)));
    const folders = children.filter(
      (child) => child.isFolder && selection.showsFolder(pathOf(child)),
    );
    const entered = folders.filter((child) => selection.entersFolder(pathOf(child)));
    const trail = [...folder.trail, markOf(contents)];
    if (progress.files + files.length > FOLDER_LIMITS.files)
      throw tooMany(FOLDER_LIMITS.files, "files");
    if (progress.listedFolders + this.#pending.size + entered.length > FOLDER_LIMITS.folders)
      throw tooMany(FOLDER_LIMITS.folders, "folders in it");
    if (entered.length > 0 && trail.length >= FOLDER_LIMITS.depth)
      throw tooMany(FOLDER_LIMITS.depth, "levels");
    const sumsFor = await visitor({ folder, children, files, folders });
    progress.files += files.length;
    progress.listedFolders++;
    for (const child of entered) {
      const path = pathOf(child);
      const next = { path, url: child.url, trail, sums: sumsFor?.(path) ?? [] };
      this.#pending.add(next);
      this.#line.push(next);
    }
  }

  #childrenOf(
    { path, url }: PendingFolder,
    { children, isPage, isPaged, mayBeCut, unread = [] }: Contents,
  ): Child[] {
    // No protocol can be trusted to keep a server's names from being paths.
    const named = children.filter(({ name }) => !/^\.{0,2}$|\//.test(name));
    for (const line of unread)
      this.remark(
        `The listing of ${path || "the folder"} has an entry that cannot be fetched: “${line}”.`,
      );
    if (isPaged || mayBeCut)
      this.remark(
        `The listing of ${path || "the folder"} ${isPaged ? "goes on to pages that were not read" : "seems to be cut short"}, so files may be missing.`,
      );
    if (!isPage) return named;
    this.remark(
      `${path || "The folder"} has a page in place of a listing, so only what that links to was found.`,
    );
    const page = { name: "index.html", url, isFolder: false, size: null, modified: null };
    return [page, ...named.filter(({ name }) => name !== page.name)];
  }
}
