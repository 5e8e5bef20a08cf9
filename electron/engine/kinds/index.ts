import type { Detail, DetailOf } from "../store/details";
import { archiveKind } from "./archive";
import { fileKind } from "./file";
import type { Job } from "./job";
import type { Description, Difference, Kind, Outcome } from "./kind";
import { metalink } from "./listing/metalink";

export { type ArchiveListing, listArchive } from "./archive/list";
export { listPage } from "./file/document";
export { fetchListing } from "./listing/metalink";

const KINDS: { [Name in Detail["kind"]]: Kind<DetailOf<Name>> } = {
  file: fileKind([metalink]),
  archive: archiveKind,
};

const kindOf = (detail: Detail): Kind<Detail> => KINDS[detail.kind];

export const describe = (detail: Detail): Description => kindOf(detail).describe(detail);

export const differenceOf = (old: Detail, listed: Detail): Difference =>
  old.kind === listed.kind ? kindOf(old).differenceOf(old, listed) : "content";

export const run = (job: Job): Promise<Outcome> =>
  kindOf(job.record.detail).run(job, job.record.detail);
