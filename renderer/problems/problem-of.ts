import type { Download } from "../../shared/model";
import type { Problem } from "../../shared/problems";

export const problemOf = ({ state }: Download): Problem | undefined =>
  "problem" in state ? state.problem : undefined;

/** Nothing has gone wrong: the download waits for its user to choose. */
export function asksQuestion(download: Download): boolean {
  const code = problemOf(download)?.code;
  return code === "page-or-links" || code === "folder" || code === "already-begun";
}
