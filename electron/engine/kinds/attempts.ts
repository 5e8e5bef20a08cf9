import { SluiceError } from "../../../shared/problems";
import { PartDamaged, diskError } from "../disk/errors";
import { relocatePart } from "../parts/folder";
import { resumePublishing } from "../parts/publish";
import type { Workspace } from "../parts/workspace";
import type { Activity, Job } from "./job";

const MAX_ATTEMPTS = 3;

/**
 * Gives `work` a download's part file as earlier runs have left it, and closes that safely when it
 * fails. It begins afresh after damage to the file, or when `work` resolves to undefined.
 */
export async function withPartFile<Own extends Activity & { workspace: Workspace }, Result>(
  job: Job,
  create: () => Own,
  work: (activity: Own) => Promise<Result | undefined>,
): Promise<Result | { kind: "done" }> {
  const { record, disk, signal, services } = job;
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const activity = (job.activity = create());
    const { workspace } = activity;
    services.limiter.add(workspace.throttle);
    try {
      const { part } = record;
      await relocatePart(disk, record, {
        signal,
        onProgress: (fraction) => job.onStep("moving", fraction),
      });
      if (record.part !== part) await job.saveDurably();
      if (await resumePublishing(job)) return { kind: "done" };
      await workspace.restore();
      const result = await work(activity);
      if (result) return result;
    } catch (error) {
      await workspace.close();
      if (!(error instanceof PartDamaged)) throw diskError(error, record.dir);
    } finally {
      services.limiter.delete(workspace.throttle);
    }
  }
  throw new SluiceError("disk-error", "Something keeps deleting or cutting the partial file.");
}
