import { SluiceError } from "../../../../../shared/problems";
import type { ByteRange } from "../../../../../shared/ranges";
import { readExactly, withFile } from "../../../disk/io";
import { ignore } from "../../../system-error";
import type { FileDownload } from "../download";
import type { Opening } from "../opener";
import { readRanges } from "../reader";
import { SAMPLE_BYTES, spreadSamples } from "./samples";

const SAMPLES = 8;

/**
 * Compares the `held` ranges of a file on disk with the one that is arriving. Its stream is left open,
 * in case the link works only once, unless the server says that it is one connection too many.
 */
export async function compareLocal(
  download: FileDownload,
  { source, body }: Opening,
  path: string,
  held: readonly ByteRange[],
): Promise<"agrees" | "differs" | "unknown"> {
  const { disk, signal } = download.job;
  const ranges = spreadSamples(held, SAMPLES);
  const stored = await withFile(disk, path, "r", (file) =>
    Promise.all(ranges.map((range) => readExactly(file, range))),
  ).catch(ignore);
  if (!stored) return "differs";
  if (ranges[0]?.[0] === 0 && !body.stream.isCancelled) {
    const start = stored[0]?.subarray(0, Math.min(SAMPLE_BYTES, body.end)) ?? Buffer.of();
    if (!start.equals(await body.stream.peek(start.length))) return "differs";
  }
  if (body.isPosted) return "unknown";
  for (let width = Math.min(SAMPLES, download.maxConnections); ; width = 1) {
    try {
      const fetched = await readRanges(source, ranges, {
        signal,
        width,
        attempts: body.stream.isCancelled ? 3 : 1,
      });
      return fetched && Buffer.concat(fetched).equals(Buffer.concat(stored)) ? "agrees" : "differs";
    } catch (error) {
      if (!(error instanceof SluiceError)) throw error;
      if (error.code !== "server-busy" || body.stream.isCancelled) return "unknown";
      body.stream.cancel();
    }
  }
}
