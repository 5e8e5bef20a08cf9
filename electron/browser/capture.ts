import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserInput, BrowserLink } from "../../shared/browser";
import { MESSAGE_BYTES } from "../../shared/browser-identity";
import type { Download, DownloadId } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import type { Engine } from "../engine/api";
import { ignore } from "../engine/system-error";
import { findLapsed, renew } from "./renewal";

const POLL_MS = 20;

type Offer = BrowserInput<"capture">;

export interface Capture {
  id: DownloadId;
  /** Its bytes have all come since the click, so they are worth nothing once the browser has the file. */
  isFresh: boolean;
}

const another = (): SluiceError =>
  new SluiceError("different-file", "Sluice was sent something else than the browser.");

const isText = (type: string | null): boolean => /^text\/|[/+](?:json|xml)$/.test(type ?? "");

/** Whether a download is seen to be the browser's file. Throws once it is seen not to be. */
function isArriving({ state, size, doneBytes, contentType }: Download, offer: Offer): boolean {
  if ("problem" in state) throw new SluiceError(state.problem.code, state.problem.message);
  if (state.kind === "paused") throw new SluiceError("not-available", "It was paused in Sluice.");
  const isDone = state.kind === "done";
  if (!isDone && doneBytes === 0) return false;
  if (offer.size !== null && (size === offer.size || !isDone)) return size === offer.size;
  // A browser may correct a file's type, but text in place of a file is a message.
  const isMessage = isText(contentType) && contentType !== offer.type;
  if (isMessage || offer.size !== null) throw another();
  if (isDone && doneBytes < MESSAGE_BYTES)
    throw new SluiceError(
      "different-file",
      "It is small and its server gives no size, so Sluice cannot tell it from an error message.",
    );
  return doneBytes >= MESSAGE_BYTES;
}

async function tryLink(
  engine: Engine,
  link: BrowserLink,
  offer: Offer,
  signal: AbortSignal,
  lapsed: Download | undefined,
): Promise<Capture> {
  const { page, title, size, tag, modified } = offer;
  const own = lapsed && {
    dir: lapsed.dir,
    name: lapsed.name,
    keepFolders: false,
    checksum: engine.details(lapsed.id).checksum,
  };
  let isFresh = true;
  const stopListening = engine.onTakeover(
    (stalled) => (isFresh &&= stalled.size !== (size ?? stalled.size)),
  );
  let id: DownloadId | undefined;
  try {
    const [download] = await engine.add([
      { ...link, ...own, page, title, sighting: { size, tag, modified }, skipExisting: false },
    ]);
    id = download?.id ?? "";
    // The browser cannot wait for a slot.
    await engine.startNow([id]);
    while (!isArriving(engine.details(id).download, offer))
      await sleep(POLL_MS, undefined, { signal });
    return { id, isFresh };
  } catch (error) {
    // Bytes that it has taken over from a stalled download are not to be lost with it.
    if (id && isFresh) await engine.remove([id], { deleteData: true }).catch(ignore);
    throw error;
  } finally {
    stopListening();
  }
}

/** Gets the file that a browser is downloading to arrive in Sluice, as a new download or as one that had lost its link. */
export async function capture(engine: Engine, offer: Offer, ended: AbortSignal): Promise<Capture> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), Math.min(offer.until - Date.now(), 2 ** 30));
  const signal = AbortSignal.any([ended, late.signal]);
  const lapsed = findLapsed(engine, { ...offer, link: offer.links[0], isVideo: false });
  const blank = lapsed?.doneBytes === 0 ? lapsed : undefined;
  let failure: unknown;
  try {
    for (const link of offer.links) {
      if (signal.aborted || Date.now() >= offer.until) break;
      if (lapsed && !blank && (await renew(engine, lapsed.id, link, signal)))
        return { id: lapsed.id, isFresh: false };
      const taken = await tryLink(engine, link, offer, signal, blank).catch((error: unknown) => {
        if (!signal.aborted) failure = error;
      });
      if (taken && blank) await engine.remove([blank.id], { deleteData: false });
      if (taken) return taken;
    }
  } finally {
    clearTimeout(timer);
  }
  throw failure ?? new SluiceError("not-available", "The server did not answer Sluice in time.");
}
