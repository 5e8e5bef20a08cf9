import { toText } from "../../../../shared/links/decode";
import { MAX_INPUT_BYTES } from "../../../../shared/links/limits";
import { SluiceError, errorOf } from "../../../../shared/problems";
import { MiB, MINUTE } from "../../../../shared/units";
import { HostFull } from "../../net/errors";
import { botCheck, isBotCheckPage } from "../../protocols/bot-check";
import type {
  Body,
  Folder,
  Patience,
  Refusal,
  RemoteFile,
  Session,
} from "../../protocols/protocol";
import type { DownloadRecord } from "../../store/record";
import { askInTurn } from "../ask";
import { readDocument } from "../file/document";
import { isWebPage, sniff } from "../file/pages/look";
import { isSignInDetour, isSignInPage, readPage } from "../file/pages/read";
import type { Services } from "../job";
import { linkOf } from "../link";
import { isUnclosed, readIndexPage, readJsonIndex } from "./index-page";

/** What a folder holds, over any protocol. */
export interface Contents extends Omit<Folder, "kind"> {
  /** Where it was reached. */
  base: string;
  /** The server sent a page of the folder's own, which may not link to all that it holds. */
  isPage: boolean;
  /** It links to a further page of itself. */
  isPaged?: boolean;
  /** It came without a length, and stops in the middle of its list. */
  mayBeCut?: boolean;
}

async function readWhole(body: Body): Promise<Buffer> {
  const isTooLarge = (body.facts.size ?? 0) > MAX_INPUT_BYTES;
  const bytes = isTooLarge ? undefined : (await readDocument(body)).bytes;
  if (bytes && bytes.length <= MAX_INPUT_BYTES) return bytes;
  throw new SluiceError(
    "too-many-files",
    `Sluice reads no listing of more than ${MAX_INPUT_BYTES / MiB} MiB.`,
  );
}

async function contentsOfPage(body: Body, asked: URL): Promise<Contents | null> {
  const { url, type, modified, size } = body.facts;
  const isJson = type === "application/json" && url.pathname.endsWith("/");
  if (!isJson && !isWebPage(body, await sniff(body))) return null;
  const bytes = await readWhole(body);
  if (isJson) {
    const index = readJsonIndex(bytes, url.href);
    return index ? { ...index, realPath: null, isPage: false } : null;
  }
  const text = toText(bytes);
  const { base, children, evidence, isPaged } = readIndexPage(text, url.href);
  // A page with a date is a file that someone wrote, whatever it links to.
  const isPage = evidence === "none" || (evidence === "links" && modified !== null);
  if (isPage && isBotCheckPage(text)) throw errorOf(botCheck(url.host).problem);
  const page = isPage ? readPage(text, url.href) : undefined;
  if (page && ((isSignInPage(page) && modified === null) || isSignInDetour(asked, url, page)))
    throw new SluiceError(
      "web-page",
      `${url.host} sent a sign-in web page. Sign in with a browser, and bring its cookies or its “Copy as cURL” command.`,
    );
  const mayBeCut = size === null && !isPage && isUnclosed(text);
  return { base, children, realPath: null, isPage, isPaged, mayBeCut };
}

/** Asks a server about the folders and files of one walk. */
export class FolderReader {
  /** The cookies that the server has set. */
  session: Session | null;
  readonly #request: Patience;

  constructor(
    private readonly services: Services,
    private readonly record: DownloadRecord,
    readonly signal: AbortSignal,
  ) {
    this.session = record.secrets.session && {
      target: null,
      cookies: record.secrets.session.cookies,
    };
    this.#request = { signal, patienceMs: MINUTE };
  }

  /** Null for a link that is no folder. */
  async list(url: string): Promise<Contents | null> {
    const first = await this.#list(url);
    if (!first?.mayBeCut) return first;
    const second = await this.#list(url);
    if (!second?.mayBeCut || second.children.length === first.children.length) return second;
    throw new SluiceError(
      "bad-reply",
      `${new URL(url).host} sent only part of a folder's listing.`,
    );
  }

  #list(url: string): Promise<Contents | null> {
    return this.#ask(url, async (remote) => {
      if (!remote.list) return this.#read(remote, (body) => contentsOfPage(body, new URL(url)));
      const folder = await remote.list(this.#request);
      if (folder?.kind !== "folder") return folder;
      const { realPath, children, unread } = folder;
      return { base: url.replace(/\/?$/, "/"), realPath, children, unread, isPage: false };
    });
  }

  bytesOf(url: string): Promise<Buffer> {
    return this.#ask(url, (remote) => this.#read(remote, readWhole));
  }

  async #read<Result>(
    remote: RemoteFile,
    read: (body: Body) => Promise<Result>,
  ): Promise<Result | Refusal> {
    const body = await remote.open(this.#request);
    return body.kind === "refusal" ? body : read(body).finally(() => body.stream.cancel());
  }

  async #ask<Result>(
    url: string,
    request: (remote: RemoteFile) => Promise<Result | Refusal>,
  ): Promise<Result> {
    const remote = this.services.protocols.locate({
      ...linkOf(this.record, url),
      session: this.session,
    });
    for (;;) {
      try {
        const result = await askInTurn(this.services, remote, this.signal, () => request(remote));
        this.session = remote.session ?? this.session;
        // A listing is a small file too, so the files that it names need not start narrow.
        this.services.hosts.widths.widen(remote.host);
        return result;
      } catch (error) {
        // A walk has no slot to give up, so it stays in line for the host's next free connection.
        if (!(error instanceof HostFull)) throw error;
      }
    }
  }
}
