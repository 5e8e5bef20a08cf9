import { join, relative } from "node:path";
import { SluiceError } from "../../../shared/problems";
import { type DownloadEdit, downloadEditSchema } from "../../../shared/request";
import { definedIn, validate } from "../../../shared/validate";
import { inParallel } from "../concurrency";
import { selectionOf } from "../kinds";
import { isHome } from "../net/address";
import { pruneFolders } from "../parts/folder";
import { typedPath } from "../paths";
import { forgetProgress } from "../store/record";
import type { Queue } from "./context";
import { resume, tryAgain, whileStopped } from "./control";
import { edit, editInPlace, editRequest } from "./edit";
import { type Entry, isWalk } from "./entry";
import { createFolder } from "./preferences";
import { hasProblem } from "./states";

/** Edits that run together share their syncs. */
const WIDTH = 256;

/** Walks folders again, for what is new or has changed. */
export async function checkForNew(queue: Queue, entries: readonly Entry[]): Promise<void> {
  await Promise.all(
    entries.filter(isWalk).map((entry) => editWalk(queue, entry, { skipExisting: true }, true)),
  );
  await resume(queue, entries.filter(isWalk));
}

function editWalk(
  queue: Queue,
  entry: Entry,
  changes: DownloadEdit,
  beginsAnew: boolean,
): Promise<void> {
  const { record } = entry;
  return whileStopped(queue, entry, async () => {
    if (!queue.registry.has(entry)) return;
    editRequest(record, changes);
    editInPlace(record, changes);
    if (beginsAnew) {
      forgetProgress(record);
      record.notice = null;
    }
    const { kind } = record.state;
    if (hasProblem(kind) || (beginsAnew && kind === "done")) tryAgain(queue, entry);
    queue.registry.save(entry);
  });
}

/** Changes how all of a group's downloads are asked for, or moves them with their folders kept. */
export async function editGroup(
  queue: Queue,
  entries: readonly Entry[],
  input: DownloadEdit,
): Promise<void> {
  const changes = validate(downloadEditSchema, input);
  const { url, name, checksum, mirrors, body, folder, dir, login, headers, ...common } = changes;
  const walk = entries.find(isWalk);
  const [{ record: first } = {}] = walk ? [walk] : entries;
  if (!first) return;
  if ((name ?? first.name) !== first.name || checksum || mirrors?.length || body || (url && !walk))
    throw new SluiceError(
      "bad-input",
      "A name, a checksum, a link or a form goes with one file of a group.",
    );
  const home = new URL(url ?? (first.group?.url || first.url));
  const root =
    dir === undefined ? undefined : typedPath(dir, queue.preferences.current.downloadDir);
  if (root) await createFolder(queue.services.disk, root);
  const placeOf = ({ record }: Entry, top: string): string =>
    record.sortsByCategory ? top : join(top, relative(record.root, record.dir));
  if (walk) {
    queue.runner.stop(walk);
    if (root) Object.assign(first, { dir: placeOf(walk, root), root });
    await editWalk(queue, walk, changes, folder !== undefined || url !== undefined);
  }
  if (folder && first.group) {
    const isWanted = await selectionOf(folder);
    await queue.drop(
      queue.registry
        .membersOf(first.group.id)
        .filter(
          ({ record: { listedAs, state, chunks } }) =>
            listedAs !== null &&
            state.kind !== "done" &&
            chunks.length === 0 &&
            !isWanted(listedAs),
        ),
    );
  }
  const { proxy, connections, speedLimit, startAt, noNetrc, skipExisting } = common;
  const members = (first.group ? queue.registry.membersOf(first.group.id) : entries).filter(
    (entry) => entry !== walk,
  );
  const left = root ? members.map(({ record }) => ({ ...record })) : [];
  const failures: unknown[] = [];
  await inParallel(members, root ? 8 : WIDTH, async (entry) => {
    const { record } = entry;
    const own = definedIn({
      dir: root && placeOf(entry, root),
      ...(record.state.kind !== "done" && {
        proxy,
        connections,
        speedLimit,
        startAt,
        noNetrc,
        skipExisting,
        ...(isHome(new URL(record.url), home) && { headers }),
        login: login && { origin: home.href, ...login },
      }),
    });
    if (Object.keys(own).length === 0) return;
    // One file that cannot move must not leave the rest behind.
    await edit(queue, entry, own).catch(
      (error: unknown) => entry.isMissing || failures.push(error),
    );
    if (!root || record.dir !== own.dir || !queue.registry.has(entry)) return;
    record.root = root;
    queue.registry.save(entry);
  });
  await queue.store.durable();
  await pruneFolders(queue.services.disk, left);
  if (failures.length > 0) throw failures[0];
}
