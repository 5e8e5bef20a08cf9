import { MAX_INPUT_BYTES } from "../../../../shared/links/limits";
import type { PageLink } from "../../../../shared/model";
import { SluiceError } from "../../../../shared/problems";
import type { Body, Session } from "../../protocols/protocol";
import type { DownloadRecord } from "../../store/record";
import type { Services } from "../job";
import type { Document } from "../kind";
import { startsAsManifest } from "./formats";
import { type Fetched, PATIENCE_MS, PinnedFile } from "./identity/pinned-file";
import { peekText, unpackDocument } from "./peek";

export async function isManifest(body: Fetched): Promise<boolean> {
  if (!startsAsManifest(body.text)) return false;
  const text = await peekText(body);
  return /^\s*#EXTM3U/.test(text)
    ? text.includes("#EXT-X-")
    : /<(\w+:)?MPD[\s>]/.test(text) && !body.isWebPage;
}

/** Reads a reply from its start into memory, and stops just past `MAX_INPUT_BYTES`. */
export async function readDocument({ stream, facts }: Body): Promise<Document> {
  const blocks: Buffer[] = [];
  let length = 0;
  await stream.pipe((bytes) => {
    blocks.push(Buffer.from(bytes));
    if ((length += bytes.length) > MAX_INPUT_BYTES) stream.cancel();
  });
  if (length < Math.min(facts.size ?? 0, MAX_INPUT_BYTES))
    throw new SluiceError("bad-reply", `${facts.url.host} sent only part of the file.`);
  const bytes = await unpackDocument(Buffer.concat(blocks), facts.encoding);
  return { bytes, url: facts.url.href, clock: facts.clock };
}

/** Reads what a record's link gives, without storing it. `vet` may refuse it by its start. */
export async function fetchDocument(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
  vet?: (body: Fetched) => Promise<void>,
): Promise<Document & { session: Session | null }> {
  const file = new PinnedFile(services, record, record.url, {
    offset: 0,
    signal,
    hasHash: () => false,
  });
  const answer = await file.fetch(undefined, { signal, patienceMs: PATIENCE_MS });
  if (answer.kind === "refusal") throw file.explain(answer);
  try {
    await vet?.(answer);
    answer.prefer();
    return { ...(await readDocument(answer)), session: file.remote.session };
  } finally {
    answer.stream.cancel();
  }
}

export async function listPage(
  services: Services,
  record: DownloadRecord,
  signal: AbortSignal,
): Promise<{ links: PageLink[]; title: string | undefined }> {
  const wanted = { ...record, choices: { ...record.choices, onPage: "save" as const } };
  const { bytes, url } = await fetchDocument(services, wanted, signal);
  return (await import("./pages/links")).linksOfPage(bytes, url);
}
