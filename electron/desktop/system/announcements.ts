import { countOf } from "../../../shared/count";
import type { Download } from "../../../shared/model";

export interface Announcement {
  title: string;
  body: string;
}

const NAMED = 3;

function names(downloads: readonly { name: string }[]): string {
  const named = downloads.slice(0, NAMED).map(({ name }) => name);
  const rest = downloads.length - named.length;
  return named.join(", ") + (rest > 0 ? ` and ${rest.toLocaleString()} more` : "");
}

/** How a download, or a whole group, has ended. */
export interface Ending {
  id: string;
  name: string;
  /** What has gone wrong, if anything. */
  trouble: string | null;
  /** For a group. */
  files?: number;
}

const troubleOf = ({ state }: Download): string | null =>
  state.kind === "needs-you" || state.kind === "failed" ? state.problem.message : null;

export const endingOf = (download: Download): Ending => ({
  id: download.id,
  name: download.name,
  trouble: troubleOf(download),
});

/** Takes all downloads of a group that has come to rest. One that is only paused has not ended. */
export function endingOfGroup(downloads: readonly Download[]): Ending | undefined {
  const [first, second] = downloads;
  const stopped = downloads.filter(troubleOf);
  const isPaused = stopped.length === 0 && downloads.some(({ state }) => state.kind !== "done");
  if (!first?.group || isPaused) return undefined;
  if (!second && !first.walk) return endingOf(first);
  const { id, name } = first.group;
  const files = downloads.filter(({ walk }) => !walk).length;
  const stoppedWalk = stopped.find(({ walk }) => walk);
  const share = `${stopped.length.toLocaleString()} of ${countOf(files, "file")}`;
  const ofFiles = stopped.length > 0 ? `${share} could not be downloaded.` : null;
  return { id, name, files, trouble: stoppedWalk ? troubleOf(stoppedWalk) : ofFiles };
}

/** One message for downloads and groups that have finished or stopped. */
export function announceEnded(endings: readonly Ending[]): Announcement {
  const [only] = endings.length === 1 ? endings : [];
  if (only?.trouble) return { title: `${only.name} needs you`, body: only.trouble };
  if (only?.files !== undefined)
    return { title: `${only.name} finished`, body: countOf(only.files, "file") };
  const stopped = endings.filter(({ trouble }) => trouble !== null);
  const finished = endings.length - stopped.length;
  if (stopped.length === 0) {
    const subject = finished === 1 ? "Download" : countOf(finished, "download");
    return { title: `${subject} finished`, body: names(endings) };
  }
  const needs = `${countOf(stopped.length, "download")} ${stopped.length === 1 ? "needs" : "need"} you`;
  const title = finished > 0 ? `${needs}, ${finished.toLocaleString()} finished` : needs;
  return { title, body: names(stopped) };
}

export const announceHandOff = (downloads: readonly Download[]): Announcement => ({
  title: `${countOf(downloads.length, "download")} from your browser`,
  body: names(downloads),
});
