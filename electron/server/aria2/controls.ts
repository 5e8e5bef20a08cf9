import type { DownloadId } from "../../../shared/model";
import { linkFault } from "../../../shared/request";
import { type Method, type Methods, OK } from "./method";
import { count, integer, refused, text, texts } from "./params";
import { LIVE, STOPPED, type Session, type Status, type Task, WAITING } from "./session";

/** A download that waits for a new link or password can be mended, unlike in aria2. */
export const EDITABLE: readonly Status[] = [...LIVE, "error"];

/** Finds a download, and refuses unless it is in a state for the action. */
export function findFor(
  session: Session,
  gid: unknown,
  statuses: readonly Status[],
  action: string,
): Task {
  const task = session.find(gid);
  if (statuses.includes(task.status)) return task;
  throw refused(`GID#${task.download.id} cannot be ${action} now: it is ${task.status}`);
}

/** Puts downloads at an index among the other waiting ones, and tells the index that they got. */
export async function placeAt(session: Session, ids: DownloadId[], index: number): Promise<number> {
  const moved = new Set(ids);
  const others = session.ids(WAITING).filter((id) => !moved.has(id));
  const place = Math.max(0, Math.min(index, others.length));
  await session.engine.move(ids, others[place] ?? null);
  return place;
}

const pause: Method = async (session, [gid]) => {
  const { id } = findFor(session, gid, ["active", "waiting"], "paused").download;
  await session.engine.pause([id]);
  return id;
};

const unpause: Method = async (session, [gid]) => {
  const { id } = findFor(session, gid, ["paused"], "unpaused").download;
  await session.engine.resume([id]);
  return id;
};

const pauseAll: Method = async (session) => {
  await session.engine.pause(session.ids(["active", "waiting"]));
  return OK;
};

const unpauseAll: Method = async (session) => {
  await session.engine.resume(session.ids(["paused"]));
  return OK;
};

const remove: Method = async (session, [gid]) => {
  const task = findFor(session, gid, LIVE, "removed");
  await session.remove([task.download.id]);
  return task.download.id;
};

const removeDownloadResult: Method = async (session, [gid]) => {
  await session.remove([findFor(session, gid, STOPPED, "cleared").download.id]);
  return OK;
};

const purgeDownloadResult: Method = async (session) => {
  await session.remove(session.ids(STOPPED));
  return OK;
};

const changePosition: Method = (session, [gid, pos, how]) => {
  const { id } = findFor(session, gid, WAITING, "moved").download;
  const waiting = session.ids(WAITING);
  const origin = new Map([
    ["POS_SET", 0],
    ["POS_CUR", waiting.indexOf(id)],
    ["POS_END", waiting.length - 1],
  ]).get(text(how, "how"));
  if (origin === undefined) throw refused("The parameter how must be POS_SET, POS_CUR or POS_END.");
  return placeAt(session, [id], origin + integer(pos, "pos"));
};

const changeUri: Method = async (session, [gid, fileIndex, delUris, addUris, position]) => {
  const { download } = findFor(session, gid, EDITABLE, "changed");
  if (count(fileIndex, "fileIndex") !== 1) throw refused("fileIndex is out of range");
  const before = session.engine.details(download.id).sources.map(({ url }) => url);
  const unwanted = texts(delUris, "delUris");
  const kept = before.filter((url) => !unwanted.includes(url));
  const added = texts(addUris, "addUris").filter((url) => linkFault(url) === undefined);

  const index = count(position ?? kept.length, "position");
  const [url, ...mirrors] = new Set([...kept.slice(0, index), ...added, ...kept.slice(index)]);
  if (!url) throw refused("A download must keep at least one link.");
  await session.engine.edit(download.id, url === before[0] ? { mirrors } : { url, mirrors });
  return [before.length - kept.length, added.length];
};

/** Sluice has no goodbyes to say to trackers, so the `force` forms are the same calls. */
export const CONTROLS: Methods = {
  "aria2.pause": pause,
  "aria2.forcePause": pause,
  "aria2.pauseAll": pauseAll,
  "aria2.forcePauseAll": pauseAll,
  "aria2.unpause": unpause,
  "aria2.unpauseAll": unpauseAll,
  "aria2.remove": remove,
  "aria2.forceRemove": remove,
  "aria2.removeDownloadResult": removeDownloadResult,
  "aria2.purgeDownloadResult": purgeDownloadResult,
  "aria2.changePosition": changePosition,
  "aria2.changeUri": changeUri,
};
