import { SluiceError } from "../../../shared/problems";
import type { Detail, DetailOf } from "../store/details";
import { archiveKind } from "./archive";
import { fileKind } from "./file";
import { folderKind, tryAsFolder } from "./folder";
import type { Job } from "./job";
import type { Description, Difference, Ending, Kind } from "./kind";
import { metalink } from "./listing/metalink";
import { becomeVideo, videoKind } from "./video";

export { listFolder, selectionOf } from "./folder";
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

async function runKind(job: Job): Promise<Ending> {
  const { detail } = job.record;
  const outcome = await kindOf(detail).run(job, detail);
  if (outcome.kind !== "manifest") return outcome;
  await job.claimSlot();
  return becomeVideo(job, outcome.document);
}

/** A link that does not end in a slash is asked for as a file first, since it may work only once. */
export async function run(job: Job): Promise<Ending> {
  const { record } = job;
  if (!record.choices.folder || record.detail.kind !== "file" || record.part || record.post)
    return runKind(job);
  try {
    if (!new URL(record.url).pathname.endsWith("/")) return await runKind(job);
  } catch (error) {
    if (!(error instanceof SluiceError && /^(?:folder|web-page)$/.test(error.code)) || record.part)
      throw error;
    job.activity = undefined;
  }
  const walked = await tryAsFolder(job);
  if (walked) return walked;
  record.choices = { ...record.choices, folder: undefined };
  return runKind(job);
}
