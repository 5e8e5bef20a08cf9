import { countOf } from "../../../shared/count";
import type { Download } from "../../../shared/model";

export interface Announcement {
  title: string;
  body: string;
}

const NAMED = 3;

function names(downloads: readonly Download[]): string {
  const named = downloads.slice(0, NAMED).map(({ name }) => name);
  const rest = downloads.length - named.length;
  return named.join(", ") + (rest > 0 ? ` and ${rest.toLocaleString()} more` : "");
}

/** One message for downloads that have finished or stopped. */
export function announceEnded(downloads: readonly Download[]): Announcement {
  const stopped = downloads.filter(({ state }) => state.kind !== "done");
  const finished = downloads.length - stopped.length;
  const [first] = stopped;
  if (!first) {
    const subject = finished === 1 ? "Download" : countOf(finished, "download");
    return { title: `${subject} finished`, body: names(downloads) };
  }
  if (downloads.length === 1 && "problem" in first.state) {
    return { title: `${first.name} needs you`, body: first.state.problem.message };
  }
  const needs = `${countOf(stopped.length, "download")} ${stopped.length === 1 ? "needs" : "need"} you`;
  const title = finished > 0 ? `${needs}, ${finished.toLocaleString()} finished` : needs;
  return { title, body: names(stopped) };
}

export const announceHandOff = (downloads: readonly Download[]): Announcement => ({
  title: `${countOf(downloads.length, "download")} from your browser`,
  body: names(downloads),
});
