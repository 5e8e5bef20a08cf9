import { clipboard } from "electron";
import { categoryOf } from "../../../shared/categories";
import { duplicateFinder } from "../../../shared/duplicates";
import { nameFromUrl } from "../../../shared/file-name";
import type { FoundLinks } from "../../../shared/ipc";
import { readLinks } from "../../../shared/links";
import { type AddRequest, linkFault } from "../../../shared/request";
import { KiB, SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import { followSettings } from "../follow-settings";

/** Longer text is a document, not a copied link. */
const MAX_WATCHED_LENGTH = 64 * KiB;

/** Links that end in a known file type and are not in the list yet. */
function newFileLinks(text: string, engine: Engine): FoundLinks["requests"] {
  if (text.length > MAX_WATCHED_LENGTH) return [];
  const { categories } = engine.settings();
  const files = readLinks(text).requests.filter(({ url }) =>
    categoryOf(nameFromUrl(url), categories),
  );
  if (files.length === 0) return [];
  const findDuplicate = duplicateFinder(engine.list());
  return files.filter((request) => !findDuplicate(request));
}

let copiedBySluice: string | undefined;

export async function copyText(text: string): Promise<void> {
  copiedBySluice = text;
  await clipboard.writeText(text);
}

export async function copiedLink(): Promise<string> {
  const text = await clipboard.readText();
  const link = text.trim();
  return text === copiedBySluice || /\s/.test(link) || linkFault(link) ? "" : link;
}

export async function copiedRequest(): Promise<AddRequest | null> {
  const text = await clipboard.readText();
  if (text === copiedBySluice || text.length > MAX_WATCHED_LENGTH) return null;
  try {
    const [request, another] = readLinks(text).requests;
    return request && !another ? request : null;
  } catch {
    // What merely lies on the clipboard is not worth an error.
    return null;
  }
}

/** No system tells of a change to the clipboard through Electron, so this looks once a second. */
export function watchClipboard(engine: Engine, offer: (found: FoundLinks) => void): void {
  let timer: NodeJS.Timeout | undefined;
  let seen: string | undefined;

  async function look(): Promise<void> {
    const text = await clipboard.readText();
    const isNew = seen !== undefined && text !== seen && text !== copiedBySluice;
    seen = text;
    const requests = isNew ? newFileLinks(text, engine) : [];
    if (requests.length > 0) offer({ requests, skipped: [] });
  }
  // Nobody asked for this text to be read, so text that cannot be read is not worth a word.
  const lookQuietly = (): void => void look().catch(() => undefined);

  followSettings(engine, ["watchClipboard"], (settings) => {
    clearInterval(timer);
    seen = undefined;
    if (!settings.watchClipboard) return;
    lookQuietly();
    timer = setInterval(lookQuietly, SECOND);
  });
}
