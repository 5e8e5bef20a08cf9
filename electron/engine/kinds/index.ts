import type { Detail, DetailOf } from "../store/details";
import { archiveKind } from "./archive";
import { fileKind } from "./file";
import { folderKind, tryAsFolder } from "./folder";
import type { Job } from "./job";
import type { Description, Difference, Ending, Kind } from "./kind";
import { metalink } from "./listing/metalink";
import { becomeVideo, videoKind } from "./video";

export { listFolder } from "./folder";
export { listVideo } from "./video";
export { type ArchiveListing, listArchive } from "./archive/list";
export { listPage } from "./file/document";
export { fetchListing } from "./listing/metalink";

const KINDS: { [Name in Detail["kind"]]: Kind<DetailOf<Name>> } = {
  file: fileKind([metalink]),
  archive: archiveKind,
  video: videoKind,
  folder: folderKind,
};

const kindOf = (detail: Detail): Kind<Detail> => KINDS[detail.kind];

export const describe = (detail: Detail): Description => kindOf(detail).describe(detail);

export const differenceOf = (old: Detail, listed: Detail): Difference =>
  old.kind === listed.kind ? kindOf(old).differenceOf(old, listed) : "content";

export async function run(job: Job): Promise<Ending> {
  const { choices, detail, part, post } = job.record;
  const mayBeFolder = choices.folder && detail.kind === "file" && !part && !post;
  const walked = mayBeFolder && (await tryAsFolder(job));
  if (walked) return walked;
  const outcome = await kindOf(detail).run(job, detail);
  return outcome.kind === "manifest" ? becomeVideo(job, outcome.document) : outcome;
}
