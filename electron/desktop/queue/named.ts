import type { Download } from "../../../shared/model";
import type { Engine } from "../../engine/api";

/** The downloads of each group, by its id. */
export function groupsIn(engine: Engine): Map<string, Download[]> {
  const groups = new Map<string, Download[]>();
  for (const download of engine.list()) {
    if (!download.group) continue;
    const members = groups.get(download.group.id);
    if (members) members.push(download);
    else groups.set(download.group.id, [download]);
  }
  return groups;
}

/** The downloads that ids of downloads and of groups stand for, in the order of the ids. */
export function downloadsNamed(engine: Engine, ids: readonly string[]): Download[] {
  let groups: Map<string, Download[]> | undefined;
  return ids.flatMap((id) => engine.get(id) ?? (groups ??= groupsIn(engine)).get(id) ?? []);
}
