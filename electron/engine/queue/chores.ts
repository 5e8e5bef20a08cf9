import { join } from "node:path";
import type { FinishingStep, Verification } from "../../../shared/model";
import { SluiceError } from "../../../shared/problems";
import { type Checksum, checksumSchema } from "../../../shared/request";
import { validate } from "../../../shared/validate";
import { inParallel } from "../concurrency";
import { diskError } from "../disk/errors";
import { hashRange } from "../disk/hash";
import { type Watch, withFile } from "../disk/io";
import { addHistory } from "../record";
import { ignore } from "../system-error";
import type { Queue } from "./context";
import type { Entry } from "./entry";

export const finalPath = ({ record }: Entry): string => join(record.dir, record.name);

/** Long work on a download's file, shown in its row without changing its state. */
export async function doChore<Result>(
  queue: Queue,
  entry: Entry,
  step: FinishingStep,
  work: (watch: Watch) => Promise<Result>,
): Promise<Result> {
  const onProgress = (fraction: number): void => {
    entry.chore = { step, fraction };
    queue.registry.touch(entry);
  };
  try {
    return await work({ onProgress, signal: queue.closing });
  } catch (error) {
    await checkFiles(queue, [entry]);
    if (entry.isMissing)
      throw new SluiceError("not-available", `${finalPath(entry)} has been moved or deleted.`);
    throw diskError(error, entry.record.dir);
  } finally {
    entry.chore = undefined;
    queue.registry.touch(entry, true);
  }
}

export async function checkFiles(
  { services, registry }: Queue,
  entries: readonly Entry[],
): Promise<void> {
  const finished = entries.filter(({ record }) => record.state.kind === "done");
  await inParallel(finished, 2, async (entry) => {
    const isMissing = !(await services.disk.stat(finalPath(entry)).catch(ignore));
    if (isMissing === entry.isMissing) return;
    entry.isMissing = isMissing;
    registry.touch(entry, true);
  });
}

export async function verifyAgain(
  queue: Queue,
  entry: Entry,
  given?: Checksum,
): Promise<Verification> {
  const { record } = entry;
  if (record.state.kind !== "done")
    throw new SluiceError("not-available", "Only a finished file can be verified.");
  const digest = record.member || record.identity?.encoding ? null : record.identity?.digest;
  const expected = given ? validate(checksumSchema, given) : (record.checksum ?? digest);
  const algorithm = expected?.algorithm ?? "sha256";
  const hex = await entry.inTurn(() =>
    doChore(queue, entry, "verifying", (watch) =>
      withFile(queue.services.disk, finalPath(entry), "r", async (file) =>
        hashRange(file, [0, (await file.stat()).size], algorithm, watch),
      ),
    ),
  );
  const matches = expected ? hex === expected.hex : null;
  if (expected && queue.registry.has(entry)) {
    Object.assign(record, { checksum: expected, verified: matches });
    addHistory(
      record,
      matches
        ? "Verified again: the checksum matches."
        : "Verified again: the checksum does not match.",
    );
    queue.registry.save(entry);
    await queue.store.durable();
  }
  return { actual: { algorithm, hex }, matches };
}
