import { safeFileName } from "../../../shared/file-name";
import { type DownloadEdit, choicesSchema, downloadEditSchema } from "../../../shared/request";
import { originOf } from "../../../shared/schemes";
import { definedIn, validate } from "../../../shared/validate";
import { canonical, isHome, withoutLogin } from "../net/address";
import { typedPath } from "../paths";
import { type DownloadRecord, addHistory, allowPost, setExpectations } from "../store/record";
import { orNoSecrets } from "../store/slim";
import { relocatePart } from "../parts/folder";
import { withProgress } from "./finished-files";
import type { Queue } from "./context";
import { requeue, tryAgain, whileStopped } from "./control";
import type { Entry } from "./entry";
import { moveFinished } from "./move-finished";
import { loginsIn, mirrorsBeside, setLogin } from "./new-record";
import { createFolder } from "./preferences";
import { hasProblem } from "./states";

export const howAsked = ({
  url,
  mirrors,
  secrets: { headers, logins, proxy, body },
  choices,
}: DownloadRecord): string =>
  JSON.stringify([url, mirrors, headers, logins, proxy, body, !!choices.noNetrc, choices.video]);

/** Changes how the file is asked for. What was meant for the old origin does not go to a new one. */
export function editRequest(record: DownloadRecord, changes: DownloadEdit): void {
  const given = changes.url === undefined ? record.url : withoutLogin(changes.url);
  // Another spelling of a link that has worked is no new link.
  const url =
    record.chunks.length > 0 && canonical(given) === canonical(record.url) ? record.url : given;
  const home = new URL(url);
  const { secrets } = record;
  const logins = {
    ...secrets.logins,
    ...loginsIn([...(changes.mirrors ?? []), changes.url ?? ""]),
  };
  if (changes.login) setLogin(logins, url, changes.login);
  else if (changes.login === null) delete logins[originOf(home)];
  const body =
    changes.body === undefined && url === record.url ? secrets.body : (changes.body ?? undefined);
  if (changes.body !== undefined || url !== record.url)
    record.post = body === undefined ? undefined : "due";
  record.choices = {
    ...record.choices,
    ...definedIn({ noNetrc: changes.noNetrc, video: changes.video }),
  };
  record.secrets = orNoSecrets({
    headers: changes.headers ?? (isHome(home, new URL(record.url)) ? secrets.headers : []),
    logins,
    proxy: changes.proxy ?? secrets.proxy,
    body,
    session: url === record.url && body === secrets.body ? secrets.session : null,
  });
  if (url !== record.url || body !== secrets.body) {
    addHistory(record, "The link was replaced.");
    record.relinked = true;
  }
  record.url = url;
  record.mirrors = mirrorsBeside(url, changes.mirrors ?? record.mirrors);
}

/** Changes that a running download takes in its stride. */
export function editInPlace(record: DownloadRecord, changes: DownloadEdit): void {
  const {
    connections = record.connections,
    speedLimit = record.speedLimit,
    startAt = record.startAt,
  } = changes;
  const choices = { ...record.choices, ...definedIn(choicesSchema.parse(changes)) };
  Object.assign(record, { connections, speedLimit, startAt, choices });
}

function editTarget(record: DownloadRecord, changes: DownloadEdit, dir: string): void {
  const { name } = changes;
  if (name !== undefined && name !== record.name)
    Object.assign(record, {
      name,
      nameFrom: "user",
      sealed: record.sealed && { ...record.sealed, name },
    });
  if (dir !== record.dir) Object.assign(record, { dir, root: dir, sortsByCategory: false });
  setExpectations(record, changes);
}

/** Whether a running download could be stopped and go on, rather than lose its only connection. */
export const canReconnect = ({ record, job }: Entry): boolean =>
  record.resumable && (job?.activity?.canReconnect ?? true);

export async function edit(queue: Queue, entry: Entry, input: DownloadEdit): Promise<void> {
  const { registry, services, store, preferences } = queue;
  const { record } = entry;
  const changes = validate(downloadEditSchema, input);
  changes.name = changes.name?.trim() ? safeFileName(changes.name) : undefined;
  const dir =
    changes.dir === undefined
      ? record.dir
      : typedPath(changes.dir, preferences.current.downloadDir);
  if (dir !== record.dir) await createFolder(services.disk, dir);

  const edited = { ...record };
  editRequest(edited, changes);
  const isRelinked = howAsked(edited) !== howAsked(record);
  const isRetargeted =
    dir !== record.dir ||
    (changes.name ?? record.name) !== record.name ||
    [changes.checksum, changes.size, changes.pieces].some((expected) => expected !== undefined);
  editInPlace(record, changes);
  services.limiter.refresh();

  const { kind } = record.state;
  // A part file that cannot be moved without losing its connection moves when it is finished.
  const staysConnected =
    kind === "active" && !isRelinked && (dir === record.dir || !canReconnect(entry));
  if (staysConnected) editTarget(record, changes, dir);
  else if (isRelinked || isRetargeted)
    await whileStopped(queue, entry, () => editAtRest(queue, entry, changes, dir));
  if (!registry.has(entry)) return;
  const isAskedAgain =
    typeof changes.body === "string" || (changes.login && record.state.kind === "needs-you");
  if (isAskedAgain && record.state.kind !== "done") allowPost(record, false);
  if (hasProblem(record.state.kind)) tryAgain(queue, entry);
  else if (record.state.kind === "active" && (changes.startAt ?? 0) > Date.now())
    requeue(queue, entry);
  registry.save(entry);
  await store.durable();
}

async function editAtRest(
  queue: Queue,
  entry: Entry,
  changes: DownloadEdit,
  dir: string,
): Promise<void> {
  const { record } = entry;
  if (record.state.kind === "done") {
    await moveFinished(queue, entry, dir, changes.name ?? record.name);
    if (changes.url) record.url = withoutLogin(changes.url);
    setExpectations(record, { checksum: changes.checksum });
    return;
  }
  const isMoved = dir !== record.dir;
  editRequest(record, changes);
  editTarget(record, changes, dir);
  entry.stats = undefined;
  if (!isMoved || !record.part) return;
  // Stored first: after a crash, the next run finds the part file in either folder.
  queue.registry.save(entry);
  await queue.store.durable();
  await withProgress(queue, entry, "moving", (watch) =>
    relocatePart(queue.services.disk, record, watch),
  );
}
