import { belongsToFolder } from "../../../../../shared/folder-group";
import { totalLength } from "../../../../../shared/ranges";
import { isWeb } from "../../../../../shared/schemes";
import type { Body, OpenRequest, RemoteFile } from "../../../protocols/protocol";
import type { Identity } from "../../../store/details";
import type { DownloadRecord } from "../../../store/record";
import { namesPage } from "../formats";
import { nameFromReply } from "../naming";
import { peekText } from "../peek";
import {
  type Look,
  type Rejection,
  isPage,
  isWantedManifest,
  isWebPage,
  mayLeadOn,
  sniff,
} from "./look";

/** A user who names a download `.html`, or gives the checksum of one, has asked for a page. */
export const wantsPage = ({ choices, name, nameFrom, checksum }: DownloadRecord): boolean =>
  choices.onPage === "save" ||
  (namesPage(name) && (nameFrom === "user" || nameFrom === "metalink" || checksum !== null));

/** Keeps the pages that a link gives from being taken for its file, which is `known` once it has been seen. */
export class PageGuard {
  constructor(
    private readonly record: DownloadRecord,
    private readonly link: string,
    private readonly known: Identity | null,
  ) {}

  /** Undefined for more of a file that has been looked at. */
  look(body: Body): Promise<Look> | undefined {
    const { refuted, chunks } = this.record;
    return this.hasKnownSize(body) && !refuted && chunks.length > 0 ? undefined : sniff(body);
  }

  /** The file behind a page, or why there is none. Undefined leaves the reply as it is. */
  async wayPast(
    body: Body,
    look: Look,
    remote: RemoteFile,
    request: OpenRequest,
  ): Promise<Body | Rejection | undefined> {
    const { record, link, known } = this;
    if (
      this.hasKnownSize(body) ||
      this.#isListedFile(body) ||
      record.choices.onPage === "save" ||
      !mayLeadOn(body, look)
    )
      return undefined;
    const { PageWalk } = await import("./follow");
    const walk = new PageWalk(remote, request, link, record);
    const found = await walk.from(body, wantsPage(record) || known?.content === "html");
    if (found?.kind === "refusal") body.avoid();
    return found;
  }

  async isStandIn(body: Body, look: Look, hadRanges: boolean, isGlance: boolean): Promise<boolean> {
    // Only web servers send a message in a file's place.
    if (!isWeb(body.facts.url)) return false;
    if (this.#isListedFile(body) && !this.known) return false;
    const { record, link, known } = this;
    if (belongsToFolder(record) && isWebPage(body, look) && !this.#isListedFile(body)) {
      const { isSignInPage, readPage } = await import("./read");
      if (!wantsPage(record) || isSignInPage(readPage(await peekText(body), link))) return true;
    }
    const isNamed = record.nameFrom !== "link" || look.content === "binary";
    const names = isNamed ? [record.name] : [record.name, nameFromReply(body.facts, [link])];
    return isPage(body, look, {
      names:
        (record.choices.onPage === "save" && isWebPage(body, look)) ||
        isWantedManifest(record, body, look)
          ? []
          : names,
      known,
      held: totalLength(record.chunks),
      hadRanges,
      isGlance,
    });
  }

  /** A folder may hold markup under any name. A page in a file's place is labelled as one, or has no date. */
  #isListedFile({ facts: { url, type, size, modified } }: Body): boolean {
    const { detail } = this.record;
    if (detail.kind !== "file" || !detail.listed || url.href !== new URL(this.link).href)
      return false;
    return (
      size === detail.listed.size ||
      (modified !== null && (type !== "text/html" || namesPage(this.record.name)))
    );
  }

  hasKnownSize({ facts }: Body): boolean {
    return facts.size !== null && facts.size === this.known?.size;
  }
}
