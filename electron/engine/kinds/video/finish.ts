import { join } from "node:path";
import { numberedName, safeFileName } from "../../../../shared/file-name";
import { SluiceError } from "../../../../shared/problems";
import { readExactly, withFile, writeAll } from "../../disk/io";
import { renameIfFree } from "../../disk/move";
import { publish } from "../../parts/publish";
import { ignore } from "../../system-error";
import { checkForms } from "../file/finish";
import type { Job } from "../job";
import type { VideoDownload } from "./download";
import type { Joined } from "./join/model";
import { fileNameOf, stemOf } from "./naming";

/** Writes a small file beside the video. One with the same text is what an interrupted run has left. */
async function saveBeside(
  { disk, record }: Job,
  draft: string,
  name: string,
  bytes: Buffer,
): Promise<void> {
  await withFile(disk, draft, "w", async (file) => {
    await writeAll(file, [bytes], 0);
    await file.datasync();
  });
  for (let number = 0; ; number++) {
    const path = join(record.dir, numberedName(name, number));
    if (await renameIfFree(disk, draft, path)) return;
    const isSame = await withFile(
      disk,
      path,
      "r",
      async (file) =>
        (await file.stat()).size === bytes.length &&
        bytes.equals(await readExactly(file, [0, bytes.length])),
    ).catch(ignore);
    if (isSame) return disk.unlink(draft);
  }
}

/** Gives a joined video its name, after its subtitles, so that the name means that all is there. */
export async function finishVideo(
  { job, detail, workspace }: VideoDownload,
  path: string,
  joined: Joined,
): Promise<void> {
  const { record } = job;
  const whole = await checkForms(job, [{ path, size: joined.size }], null);
  if (whole instanceof SluiceError) throw whole;
  job.onStep("saving", 0);
  record.name = fileNameOf(
    record.name,
    joined.container,
    joined.hasVideo,
    record.nameFrom === "user",
  );
  const texts = detail.tracks.filter(({ takes }) => takes === "subtitles");
  const stem = texts.length > 0 ? stemOf(await job.nextName(true)) : "";
  for (const [index, { language, label }] of texts.entries()) {
    const text = joined.subtitles[index];
    const name = safeFileName([stem, language ?? label, "vtt"].filter(Boolean).join("."));
    if (text) await saveBeside(job, `${record.part?.path}.moving`, name, Buffer.from(text));
  }
  const remarks = [...detail.remarks, ...joined.warnings];
  if (remarks.length > 0) job.announce(remarks.join(" "));
  detail.heldSeconds = joined.duration;
  await workspace.release();
  await publish(job, whole);
}
