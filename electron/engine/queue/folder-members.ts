import { join } from "node:path";
import { safeNameInTree } from "../../../shared/file-name";
import { SluiceError } from "../../../shared/problems";
import { liesIn } from "../disk/confine";
import { diskError } from "../disk/errors";
import type { FoundFile, Members } from "../kinds/job";
import { isHome } from "../net/address";
import { prepareFolder } from "../parts/folder";
import type { Session } from "../protocols/protocol";
import {
  type DownloadRecord,
  NO_SECRETS,
  type Secrets,
  addHistory,
  forgetProgress,
  setExpectations,
} from "../store/record";
import { errorCode } from "../system-error";
import { enlist, recordFor } from "./add";
import type { Queue } from "./context";
import { resume, tryAgain, whileStopped } from "./control";
import type { Entry } from "./entry";
import { newId } from "./new-record";
import { hasProblem } from "./states";

/** So many are stored at once, so that a large folder does not hold up the downloads that run. */
const SLICE = 1000;

/** What a folder's file is asked for with. Headers stay with the link's own origin. */
function secretsFor(
  { url: home, secrets }: DownloadRecord,
  url: string,
  session: Session | null,
): Secrets {
  const { logins, proxy } = secrets;
  const headers = isHome(new URL(url), new URL(home)) ? secrets.headers : [];
  const isBlank = headers.length === 0 && !proxy && !session && Object.keys(logins).length === 0;
  return isBlank ? NO_SECRETS : { headers, logins, proxy, session };
}

/** Keeps the group of a folder in line with what its walk finds. */
export class FolderMembers implements Members {
  readonly #byPath = new Map<string, Entry>();
  readonly #unmet = new Set<Entry>();

  constructor(
    private readonly queue: Queue,
    private readonly walk: DownloadRecord,
  ) {
    const { registry } = queue;
    const own = registry.require(walk.id);
    const group =
      walk.group?.kind === "folder"
        ? walk.group
        : { id: newId(), kind: "folder" as const, url: walk.url, name: walk.name };
    registry.setGroup(own, group);
    registry.save(own);
    for (const entry of registry.membersOf(group.id)) {
      if (entry.record.listedAs === null) continue;
      this.#byPath.set(entry.record.listedAs, entry);
      this.#unmet.add(entry);
    }
  }

  meet(path: string): DownloadRecord | undefined {
    const entry = this.#byPath.get(path);
    if (entry) this.#unmet.delete(entry);
    return entry?.record;
  }

  async add(
    folder: string,
    files: readonly FoundFile[],
    session: Session | null,
    signal: AbortSignal,
  ): Promise<void> {
    const { queue, walk } = this;
    const { disk } = queue.services;
    const top = join(walk.dir, walk.name);
    const dir = join(top, ...folder.split("/").filter(Boolean).map(safeNameInTree));
    if (!(await liesIn(disk, top, dir)))
      throw new SluiceError(
        "folders-unlisted",
        `${dir} leads out of the download folder through a symbolic link.`,
      );
    await prepareFolder(disk, { ...walk, dir }).catch((error: unknown) => {
      if (/^E(?:NOTDIR|EXIST)$/.test(errorCode(error)))
        throw new SluiceError("folders-unlisted", `A file is in the way of ${dir}.`);
      throw diskError(error, dir);
    });
    const secrets = secretsFor(walk, files[0]?.url ?? walk.url, session);
    const { skipExisting, noNetrc } = walk.choices;
    const { root, tag, group, connections, speedLimit } = walk;
    for (let from = 0; from < files.length; from += SLICE) {
      if (from > 0) await queue.store.durable();
      signal.throwIfAborted();
      const records = files.slice(from, from + SLICE).map(({ path, url, listed, checksum }) => {
        // The server's date is how a later run knows the file again.
        const request = {
          url,
          dir: root,
          checksum,
          connections,
          speedLimit,
          noNetrc,
          skipExisting: skipExisting ?? false,
          remoteTime: true,
          takeOver: "never" as const,
          keepFolders: false,
        };
        const record = recordFor(queue, request);
        const name = safeNameInTree(path.slice(path.lastIndexOf("/") + 1));
        if (record.detail.kind === "file") record.detail.listed = listed;
        return Object.assign(record, {
          dir,
          name,
          nameFrom: "metalink",
          sortsByCategory: false,
          tag,
          group,
          listedAs: path,
          secrets,
        });
      });
      enlist(queue, records);
    }
  }

  async renew({ path, url, listed, checksum }: FoundFile, isFinished: boolean): Promise<void> {
    const { queue, walk } = this;
    const entry = this.#byPath.get(path);
    if (!entry || !queue.registry.has(entry)) return;
    const { record } = entry;
    const isCorrected = checksum !== null && checksum.hex !== record.checksum?.hex;
    if (!isFinished && !isCorrected && !hasProblem(record.state.kind)) return;
    await whileStopped(queue, entry, async () => {
      const isDone = record.state.kind === "done";
      if (isDone !== isFinished) return;
      if (isDone) {
        forgetProgress(record);
        record.name = safeNameInTree(path.slice(path.lastIndexOf("/") + 1));
        record.choices = { ...record.choices, skipExisting: true };
        record.notice = null;
        addHistory(
          record,
          "The folder may have another version, which is saved beside the earlier one.",
        );
      }
      if (record.detail.kind === "file") record.detail.listed = listed;
      if (isDone || isCorrected) setExpectations(record, { checksum });
      Object.assign(record, { url, secrets: secretsFor(walk, url, record.secrets.session) });
      if (isDone || (isCorrected && hasProblem(record.state.kind))) tryAgain(queue, entry);
      else if (hasProblem(record.state.kind)) await resume(queue, [entry]);
      queue.registry.save(entry);
    });
  }

  dropUnmet(): Promise<void> {
    // A row in the app can be given another link. A command would fail on it for ever.
    const isVoid = (entry: Entry): boolean =>
      this.queue.registry.has(entry) &&
      entry.record.state.kind !== "done" &&
      (this.walk.tag !== null || (!entry.run && entry.record.chunks.length === 0));
    return this.queue.drop([...this.#unmet].filter(isVoid));
  }
}
