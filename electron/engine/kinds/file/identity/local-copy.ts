import { setMaxListeners } from "node:events";
import { SluiceError } from "../../../../../shared/problems";
import { type ByteRange, mergeRanges } from "../../../../../shared/ranges";
import { SECOND } from "../../../../../shared/units";
import type { DiskFile } from "../../../disk/disk";
import { readExactly, withFile } from "../../../disk/io";
import { ignore } from "../../../system-error";
import type { FileDownload } from "../download";
import type { Opening } from "../opener";
import { readRanges } from "../reader";
import { SAMPLE_BYTES, spreadSamples, thinOut } from "./samples";

const SAMPLES = 8;
const PROBES = 512;
/** A server that serves one connection at a time leaves a second waiting for good. */
const QUEUED_MS = 2 * SECOND;

/** Other programs leave zeros where a download has not got to, so blank places are compared as well. */
async function samplesOf(
  file: DiskFile,
  held: readonly ByteRange[],
): Promise<{ ranges: ByteRange[]; stored: Buffer[] }> {
  const probes = spreadSamples(held, PROBES).map(([start, end]): ByteRange => [
    start,
    Math.min(end, start + SAMPLE_BYTES),
  ]);
  const probed = await Promise.all(probes.map((probe) => readExactly(file, probe)));
  const blank = probes.filter((_, index) => !probed[index]?.some(Boolean));
  const ranges = mergeRanges([...spreadSamples(held, SAMPLES), ...thinOut(blank, SAMPLES)]);
  return { ranges, stored: await Promise.all(ranges.map((range) => readExactly(file, range))) };
}

/**
 * Compares the `held` ranges of a file on disk with the one that is arriving. Its stream is left open,
 * in case the link works only once, unless the server says that it is busy, or `isWorthLink`.
 */
export async function compareLocal(
  download: FileDownload,
  { source, body }: Opening,
  path: string,
  held: readonly ByteRange[],
  isWorthLink = false,
): Promise<"agrees" | "differs" | "unknown"> {
  const { job, maxConnections } = download;
  const { stream, latencyMs } = body;
  const { ranges, stored } =
    (await withFile(job.disk, path, "r", (file) => samplesOf(file, held)).catch(ignore)) ?? {};
  if (!ranges || !stored) return "differs";
  if (ranges[0]?.[0] === 0 && !stream.isCancelled) {
    const start = stored[0]?.subarray(0, Math.min(SAMPLE_BYTES, body.end)) ?? Buffer.of();
    if (!start.equals(await stream.peek(start.length))) return "differs";
  }
  if (body.isPosted) return "unknown";
  for (let width = Math.min(SAMPLES, maxConnections); ; width = 1) {
    const isAlone = stream.isCancelled;
    const patience = new AbortController();
    const giveUp = (): void => (isWorthLink ? stream.cancel() : patience.abort());
    const waiting = isAlone ? undefined : setTimeout(giveUp, QUEUED_MS + 8 * latencyMs);
    try {
      const signal = AbortSignal.any([job.signal, patience.signal]);
      setMaxListeners(0, signal);
      const fetched = await readRanges(source, ranges, {
        signal,
        width,
        attempts: isAlone ? 3 : 1,
      });
      return fetched && Buffer.concat(fetched).equals(Buffer.concat(stored)) ? "agrees" : "differs";
    } catch (error) {
      if (patience.signal.aborted) return "unknown";
      if (!(error instanceof SluiceError)) throw error;
      const mayBeCrowd =
        error.code === "server-busy" || (isWorthLink && error.code !== "ranges-unsupported");
      if (isAlone || !mayBeCrowd) return "unknown";
      stream.cancel();
    } finally {
      clearTimeout(waiting);
    }
  }
}
