import { MAX_INPUT_BYTES } from "../../../../shared/links/limits";
import type { PageLink } from "../../../../shared/model";
import { SluiceError } from "../../../../shared/problems";
import type { Facts } from "../../protocols/protocol";
import type { DownloadRecord } from "../../store/record";
import type { Services } from "../job";
import { START_BYTES, decode, layersOf } from "./decode";
import { PATIENCE_MS, PinnedFile } from "./identity/pinned-file";

/** Reads what a record's link gives into memory, and stops just past `MAX_INPUT_BYTES`. */
export async function fetchDocument(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): Promise<{ bytes: Buffer; facts: Facts }> {
  const file = new PinnedFile(services, record, record.url, {
    offset: 0,
    signal,
    hasHash: () => false,
  });
  const answer = await file.fetch(undefined, { signal, patienceMs: PATIENCE_MS });
  if (answer.kind === "refusal") throw file.explain(answer);
  const blocks: Buffer[] = [];
  let length = 0;
  await answer.stream.pipe((bytes) => {
    blocks.push(Buffer.from(bytes));
    if ((length += bytes.length) > MAX_INPUT_BYTES) answer.stream.cancel();
  });
  return { bytes: Buffer.concat(blocks), facts: answer.facts };
}

/** A document without its packing. Undefined when it is longer than `MAX_INPUT_BYTES`. */
export async function unpackDocument(
  bytes: Buffer,
  encoding: string | null,
): Promise<Buffer | undefined> {
  const { layers } = await layersOf(encoding ?? "gzip", bytes.subarray(0, START_BYTES));
  const blocks: Buffer[] = [];
  let length = 0;
  for await (const block of decode(layers, [bytes])) {
    if ((length += block.length) > MAX_INPUT_BYTES) return undefined;
    blocks.push(block);
  }
  return Buffer.concat(blocks);
}

export async function listPage(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): Promise<PageLink[]> {
  const wanted = { ...record, choices: { ...record.choices, onPage: "save" as const } };
  const { bytes, facts } = await fetchDocument(services, wanted, signal);
  const page = await unpackDocument(bytes, facts.encoding);
  if (!page) throw new SluiceError("bad-input", "The page is too large to look for links in.");
  return (await import("./pages/links")).linksOfPage(page, facts.url.href);
}
