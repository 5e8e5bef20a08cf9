import { strongestOf } from "../../../../shared/checksum";
import { toText } from "../../../../shared/links/decode";
import { SluiceError, messageOf } from "../../../../shared/problems";
import type { Checksum } from "../../../../shared/request";
import { inParallel } from "../../concurrency";
import { canHash } from "../../disk/hash";
import type { Child } from "../../protocols/protocol";
import type { PendingFolder, SumFile } from "../../store/details";
import { isWorthRetrying } from "../ask";
import type { FolderReader } from "./reader";
import { type SumFileName, readSumFile, readSumFileName } from "./sum-file";

const WIDTH = 8;

/** Checksums by their path in the tree, and the folders that those lie in. */
interface Table {
  file: SumFile;
  sums: Map<string, Checksum>;
  folders: Set<string>;
}

/** What vouches for the files of one folder. */
export interface FolderSums {
  of(path: string): Checksum | null;
  /** The files of checksums that reach into a folder below. */
  reaching(path: string): SumFile[];
}

export const pathIn = (folder: string, name: string): string =>
  folder ? `${folder}/${name}` : name;

function tableOf(file: SumFile, listed: Iterable<[string, Checksum]>): Table {
  const home = file.path.slice(0, file.path.lastIndexOf("/") + 1).normalize();
  const sums = new Map([...listed].map(([path, sum]) => [home + path, sum]));
  // `sha256sum * > SHA256SUMS` lists the file itself, as it was halfway through.
  sums.delete(file.path.normalize());
  const folders = new Set<string>();
  for (const path of sums.keys())
    for (let end = path.indexOf("/", home.length); end > 0; end = path.indexOf("/", end + 1))
      folders.add(path.slice(0, end));
  return { file, sums, folders };
}

/** Finds the checksums that a tree has for its own files. */
export class TreeSums {
  /** Only those that reach into folders below are needed again. */
  readonly #kept = new Map<string, Promise<Table>>();

  constructor(
    private readonly reader: FolderReader,
    private readonly remark: (text: string) => void,
  ) {}

  async forFolder(
    folder: PendingFolder,
    children: readonly Child[],
    wanted: readonly Child[],
  ): Promise<FolderSums> {
    const names = new Set(children.map(({ name }) => name.normalize()));
    const hasFolders = children.some(({ isFolder }) => isFolder);
    const own = wanted.length > 0 || hasFolders ? worthReading(children, names, wanted) : [];
    const tables: Table[] = [];
    await inParallel(own, WIDTH, async ({ name, url }) => {
      const table = await this.#read({ url, path: pathIn(folder.path, name) }, names);
      if (table.folders.size > 0) this.#kept.set(url, Promise.resolve(table));
      tables.push(table);
    });
    // Of two that are equally strong, the nearer and more particular one counts.
    tables.sort((a, b) => a.sums.size - b.sums.size || a.file.path.localeCompare(b.file.path));
    for (const file of folder.sums) tables.push(await this.#again(file));
    const single = new Map<string, Checksum[]>();
    for (const { sums } of tables.filter(({ sums }) => sums.size === 1))
      for (const [path, sum] of sums) single.set(path, [...(single.get(path) ?? []), sum]);
    const lists = tables.filter(({ sums }) => sums.size > 1);
    const reaching = tables.filter(({ folders }) => folders.size > 0);
    return {
      of(path) {
        const key = path.normalize();
        const all = [
          ...(single.get(key) ?? []),
          ...lists.flatMap(({ sums }) => sums.get(key) ?? []),
        ];
        return strongestOf(all.filter(({ algorithm }) => canHash(algorithm))) ?? all[0] ?? null;
      },
      reaching: (path) =>
        reaching.filter(({ folders }) => folders.has(path.normalize())).map(({ file }) => file),
    };
  }

  #again(file: SumFile): Promise<Table> {
    const table = this.#kept.get(file.url) ?? this.#read(file, new Set());
    this.#kept.set(file.url, table);
    return table;
  }

  async #read(file: SumFile, siblings: ReadonlySet<string>): Promise<Table> {
    const { algorithm, stem } =
      readSumFileName(file.path.slice(file.path.lastIndexOf("/") + 1).normalize()) ?? {};
    let sums = new Map<string, Checksum>();
    try {
      sums = readSumFile(toText(await this.reader.bytesOf(file.url)), algorithm);
      if (sums.size === 0) this.remark(`${file.path} holds no checksum that Sluice can read.`);
    } catch (error) {
      if (
        !(error instanceof SluiceError) ||
        (isWorthRetrying(error) && error.code !== "server-error")
      )
        throw error;
      this.remark(
        `${file.path} could not be read, so its checksums were not applied. ${messageOf(error)}`,
      );
    }
    // One beside its file often has no name in it, or the path on the machine that built it.
    const [[path = "", only] = []] = sums.size === 1 ? sums : [];
    if (only && stem && siblings.has(stem) && !siblings.has(path))
      return tableOf(file, [[stem, only]]);
    const isAbout = (paths: Iterable<string>): boolean =>
      [...paths].some((listed) => siblings.has(listed.split("/", 1)[0] ?? ""));
    if (siblings.size === 0 || sums.size === 0 || isAbout(sums.keys())) return tableOf(file, sums);
    const byName = new Map(
      [...sums].map(([listed, sum]) => [listed.slice(listed.lastIndexOf("/") + 1), sum]),
    );
    if (byName.size === sums.size && isAbout(byName.keys())) return tableOf(file, byName);
    this.remark(`${file.path} names no file of its folder, so it was not applied.`);
    return tableOf(file, []);
  }
}

/** Every list, and of the files beside one that is wanted, the strongest. */
function worthReading(
  children: readonly Child[],
  names: ReadonlySet<string>,
  wanted: readonly Child[],
): Child[] {
  const wantedNames = new Set(wanted.map(({ name }) => name.normalize()));
  const lists: Child[] = [];
  const beside = new Map<
    string,
    { child: Child; algorithm: NonNullable<SumFileName["algorithm"]> }
  >();
  for (const child of children) {
    const told =
      child.isFolder || child.size === 0 ? undefined : readSumFileName(child.name.normalize());
    if (!told) continue;
    const { stem, algorithm } = told;
    if (!stem || !algorithm || !names.has(stem)) lists.push(child);
    else if (wantedNames.has(stem)) {
      const [known, own] = [beside.get(stem), { child, algorithm }];
      const isBetter =
        !known ||
        !canHash(known.algorithm) ||
        (canHash(algorithm) && strongestOf([known, own]) === own);
      if (isBetter) beside.set(stem, own);
    }
  }
  return [...lists, ...[...beside.values()].map(({ child }) => child)];
}
