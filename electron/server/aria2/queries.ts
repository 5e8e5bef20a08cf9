import type { DownloadId } from "../../../shared/model";
import { type Method, type Methods, OK } from "./method";
import { count, integer, refused, texts } from "./params";
import { STOPPED, type Session, type Status, type Task, WAITING } from "./session";
import { filesOf, statusOf, urisOf } from "./status";

/** Clients switch features on by aria2's version, so this is that of the interface spoken. */
const VERSION = {
  enabledFeatures: ["GZip", "HTTPS", "Message Digest", "Metalink", "SFTP"],
  version: "1.36.0",
};

function tell({ engine }: Session, tasks: readonly Task[], keys: unknown): unknown[] {
  const wanted = new Set(texts(keys ?? [], "keys"));
  return tasks.map((task) => statusOf(engine, task, wanted));
}

/** A negative offset counts from the end, and the list then runs backwards. */
const paged =
  (list: (session: Session, limit?: number) => DownloadId[]): Method =>
  (session, [offset, num, keys]) => {
    const from = integer(offset, "offset");
    const start = from < 0 ? -from - 1 : from;
    const end = start + count(num, "num");
    const ids = from < 0 ? list(session).toReversed() : list(session, end);
    return tell(session, session.tasks(ids.slice(start, end)), keys);
  };

/** Oldest first. Only a finished download records when it stopped; the rest count as latest. */
const stopped = (session: Session): DownloadId[] =>
  session.filesAmong(session.engine.finishedIds()).concat(session.ids(["error", "removed"]));

const getServers: Method = (session, [gid]) => {
  const { download, status } = session.find(gid);
  if (status !== "active") throw refused(`No active download for GID#${download.id}`);
  const { connections, sources, redirects } = session.engine.details(download.id);
  const serves = (host: string) => (url: string) => URL.parse(url)?.host === host;
  const servers = connections.map(({ host, speed }) => {
    const uri = sources.map(({ url }) => url).find(serves(host)) ?? download.url;
    const currentUri = redirects.findLast(serves(host)) ?? uri;
    return { currentUri, downloadSpeed: String(Math.round(speed)), uri };
  });
  return [{ index: "1", servers }];
};

const getGlobalStat: Method = (session) => {
  const numberOf = (statuses: readonly Status[]): string => String(session.count(statuses));
  const numStopped = numberOf(STOPPED);
  return {
    downloadSpeed: String(session.engine.speed()),
    numActive: numberOf(["active"]),
    numStopped,
    numStoppedTotal: numStopped,
    numWaiting: numberOf(WAITING),
    uploadSpeed: "0",
  };
};

export const QUERIES: Methods = {
  "aria2.tellStatus": (session, [gid, keys]) => tell(session, [session.find(gid)], keys)[0],
  "aria2.tellActive": (session, [keys]) =>
    tell(session, session.tasks(session.ids(["active"])), keys),
  "aria2.tellWaiting": paged((session, limit) => session.ids(WAITING, limit)),
  "aria2.tellStopped": paged(stopped),
  "aria2.getFiles": (session, [gid]) => filesOf(session.engine, session.find(gid)),
  "aria2.getUris": (session, [gid]) => urisOf(session.engine, session.find(gid)),
  "aria2.getServers": getServers,
  // AriaNg asks for a download's peers before it knows that it is no torrent.
  "aria2.getPeers": (session, [gid]) => session.find(gid) && [],
  "aria2.getGlobalStat": getGlobalStat,
  "aria2.getVersion": () => VERSION,
  "aria2.getSessionInfo": ({ id }) => ({ sessionId: id }),
  // Every change is on disk before its call is answered.
  "aria2.saveSession": () => OK,
};
