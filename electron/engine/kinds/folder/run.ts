import { join } from "node:path";
import { numberedName } from "../../../../shared/file-name";
import { SluiceError, recoveryFor } from "../../../../shared/problems";
import { SECOND } from "../../../../shared/units";
import { inParallel } from "../../concurrency";
import { ownership } from "../../disk/stamp";
import type { Child } from "../../protocols/protocol";
import { type DetailOf, type Listed, remoteDateOf } from "../../store/details";
import type { DownloadRecord } from "../../store/record";
import { ignore } from "../../system-error";
import { isWorthRetrying } from "../ask";
import { compareDates, currentFacts } from "../file/unchanged";
import type { FoundFile, Job, Members } from "../job";
import type { Ending } from "../kind";
import { folderNameOf, namesakesAmong } from "./naming";
import { type Contents, FolderReader } from "./reader";
import { Selection } from "./selection";
import { TreeSums, pathIn } from "./sums";
import { type Failure, type Visit, type Visitor, Walk, isFolder, startOf } from "./walk";

/** A walk that is cut short lists again what it has since its last checkpoint, and adds no file twice. */
const CHECKPOINT_MS = SECOND;
const CHECK_WIDTH = 8;

const listedOf = ({ size, modified, isSizeRough, isDateRough }: Child): Listed => ({
  size,
  modified: size === null || isSizeRough || isDateRough ? null : modified,
});

/** The first whose place no file has taken, such as the folder's page from an earlier command. */
async function freeFolderName({ record, disk }: Job, dir: string): Promise<string> {
  for (let number = 0; ; number++) {
    const name = numberedName(folderNameOf(record), number);
    if (!(await disk.stat(join(dir, name)).catch(ignore))?.isFile) return name;
  }
}

function errorFor([first, ...others]: readonly [Failure, ...Failure[]]): SluiceError {
  const { path, error } =
    [first, ...others].find((failure) => isWorthRetrying(failure.error)) ?? first;
  const more = others.length === 0 ? "" : ` and ${others.length} more`;
  const keepsCode = isWorthRetrying(error) || recoveryFor(error.code).remedy === "sign-in";
  return new SluiceError(
    keepsCode ? error.code : "folders-unlisted",
    `The folder ${path}${more} could not be listed. ${error.message}`,
    error.particulars,
  );
}

/** One run of a walk, which hands each folder's files to the queue as it comes to them. */
class Harvest {
  readonly #members: Members;
  readonly #selection: Selection;
  readonly #walk: Walk;
  readonly #sums: TreeSums;
  readonly #isWhole: boolean;
  #savedAt = 0;

  constructor(
    private readonly job: Job,
    private readonly detail: DetailOf<"folder">,
    private readonly reader: FolderReader,
    state: NonNullable<DetailOf<"folder">["walk"]>,
    root?: Contents,
  ) {
    this.#members = job.services.membersOf(job.record);
    this.#selection = new Selection(job.record.choices.folder ?? {});
    this.#walk = new Walk(reader, this.#selection, state, root);
    this.#sums = new TreeSums(reader, (text) => this.#walk.remark(text));
    this.#isWhole = root !== undefined;
  }

  async run(): Promise<Ending> {
    const { job } = this;
    const walk = this.#walk;
    await walk.run((visit) => this.#visit(visit)).finally(() => this.#checkpoint());
    job.signal.throwIfAborted();
    const [failure, ...others] = walk.failures;
    if (this.#isWhole && !failure) await this.#members.dropUnmet();
    for (const remark of walk.remarks) job.note(remark);
    const isEmpty = walk.state.files === 0 && !failure;
    job.record.notice =
      [...(isEmpty ? ["No file was found to download."] : []), ...walk.remarks].join(" ") || null;
    if (failure) throw errorFor([failure, ...others]);
    return { kind: "done" };
  }

  #checkpoint(): void {
    this.detail.walk = this.#walk.state;
    this.#savedAt = performance.now();
    this.job.save();
  }

  async #visit({ folder, children, files }: Visit): ReturnType<Visitor> {
    const { job, detail, reader } = this;
    const sums = await this.#sums.forFolder(folder, children, files);
    const namesakes = namesakesAmong(children.map(({ name }) => name));
    const fresh: FoundFile[] = [];
    const known: [FoundFile, DownloadRecord][] = [];
    for (const child of files) {
      const path = pathIn(folder.path, child.name);
      const listed = {
        ...listedOf(child),
        ...(namesakes.has(child.name) && { hasNamesake: true }),
      };
      const file = { path, url: child.url, listed, checksum: sums.of(path) };
      const record = this.#members.meet(path);
      if (record) known.push([file, record]);
      else fresh.push(file);
    }
    if (
      fresh.length > 0 ||
      (children.length === 0 && this.#selection.takesEmptyFolder(folder.path))
    )
      await this.#members.add(folder.path, fresh, reader.session, job.signal);
    detail.freshFiles += fresh.length;
    await inParallel(known, CHECK_WIDTH, async ([file, record]) => {
      const verdict =
        record.state.kind === "done" ? await this.#review(file, record) : "unfinished";
      job.signal.throwIfAborted();
      if (verdict === "changed") detail.freshFiles++;
      if (verdict !== "same") await this.#members.renew(file, verdict !== "unfinished");
    });
    Object.assign(job.stats, {
      progressAt: Date.now(),
      failures: 0,
      mostBytes: job.stats.mostBytes + 1,
    });
    if (performance.now() - this.#savedAt > CHECKPOINT_MS) this.#checkpoint();
    return (path) => sums.reaching(path);
  }

  /** Whether the server still has the version that a download finished with. */
  async #review(file: FoundFile, record: DownloadRecord): Promise<"same" | "changed" | "unsure"> {
    const { job } = this;
    // A command is run again to have all its files. In the app, one was moved or edited on purpose.
    const { tag, stamp, dir, name } = record;
    if (tag && stamp && (await ownership(job.disk, join(dir, name), stamp)) !== "ours")
      return "changed";
    if (!job.record.choices.skipExisting) return "same";
    const { checksum, finalSize, detail } = record;
    if (
      checksum &&
      record.verified &&
      checksum.algorithm === file.checksum?.algorithm &&
      checksum.hex !== file.checksum.hex
    )
      return "changed";
    const now = await currentFacts(job, file.url, file.listed, this.reader.session);
    if (!now) return "unsure";
    if ((now.size ?? finalSize) !== finalSize) return "changed";
    const fetchedAt = detail.identity?.since ?? Infinity;
    return compareDates(now.modified, remoteDateOf(detail), fetchedAt, 1);
  }
}

export async function runFolder(job: Job, detail: DetailOf<"folder">): Promise<Ending> {
  const reader = new FolderReader(job.services, job.record, job.signal);
  if (detail.walk) return new Harvest(job, detail, reader, detail.walk).run();
  const root = await reader.list(job.record.url);
  if (!isFolder(root)) throw new SluiceError("not-found", "The link is no folder any more.");
  detail.freshFiles = 0;
  return new Harvest(job, detail, reader, startOf(root, job.record.url), root).run();
}

export async function tryAsFolder(job: Job): Promise<Ending | undefined> {
  const { record } = job;
  const reader = new FolderReader(job.services, record, job.signal);
  const root = await reader.list(record.url);
  if (!isFolder(root)) return undefined;
  const dir = record.sortsByCategory ? record.root : record.dir;
  const name = await freeFolderName(job, dir);
  job.signal.throwIfAborted();
  const detail: DetailOf<"folder"> = {
    kind: "folder",
    identity: null,
    doubted: false,
    overruled: false,
    walk: null,
    freshFiles: 0,
  };
  Object.assign(record, {
    detail,
    name,
    dir,
    sortsByCategory: false,
    mirrors: [],
    checksum: null,
    resumable: true,
  });
  return new Harvest(job, detail, reader, startOf(root, record.url), root).run();
}
