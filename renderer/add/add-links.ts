import { batchFor } from "../../shared/batch";
import type { DownloadId } from "../../shared/model";
import type { AddRequest, Batch } from "../../shared/request";
import { call } from "../ipc";

/** Adds links, as a group where they make one. `given` is the one that they came as. */
export function addLinks(
  requests: AddRequest[],
  given: Batch | undefined,
  previews: DownloadId[] = [],
): Promise<DownloadId[]> {
  const batch = batchFor(requests, given);
  if (previews.length > 0) return call("keepPreviews", { ids: previews, requests, batch });
  return batch ? call("addBatch", { requests, batch }) : call("add", requests);
}
