import { join } from "node:path";
import { INDEX_NOTICE } from "../../shared/folder";
import { isFolderFile } from "../../shared/folder-group";
import { type Download, type DownloadId, THERE_ALREADY } from "../../shared/model";
import { type Problem, recoveryFor } from "../../shared/problems";
import { originOf } from "../../shared/schemes";
import { formatFingerprint, isSshSite } from "../../shared/sites";
import { MANIFEST_NOTICE } from "../../shared/video";
import { isHome } from "../engine/net/address";
import { Bars } from "./bars";
import { askYesOrNo, plain, print, warn } from "./terminal";

const NOTICE_HINTS: Record<string, string> = {
  [MANIFEST_NOTICE]: " --video fetches that.",
  [INDEX_NOTICE]: " --recursive fetches its files.",
};

export const hasEnded = ({ state: { kind } }: Download): boolean =>
  kind === "done" || kind === "failed" || kind === "needs-you";

/** What to type next, for problems that the app would offer a button for. */
function hintFor({ code, origin, fingerprint }: Problem, url: string, doneBytes: number): string {
  const { remedy } = recoveryFor(code);
  if (remedy === "whole-file") return " Without --member, sluice get fetches the whole archive.";
  if (remedy === "save-with-gaps")
    return " What has arrived is kept: the same command tries again, and with --allow-gaps saves it as it is.";
  if (code === "folder") return " --recursive fetches its files.";
  if (code === "too-many-files") return " --include, --exclude and --depth choose a part.";
  if (remedy === "send-again") return " The same command sends it again.";
  if (remedy === "sign-in" && isSshSite(origin ?? ""))
    return " Give a name and password with --user, or a key with --identity.";
  if (code === "ssh-key" && origin)
    return " --identity names the key, and --key-password its password.";
  if (remedy === "sign-in" && origin && !isHome(new URL(origin), new URL(url)))
    return ` Add "machine ${new URL(origin).hostname} login NAME password SECRET" to ~/.netrc.`;
  if (remedy === "sign-in") return " Give a name and password with --user, or in ~/.netrc.";
  if (code === "client-certificate")
    return " Give one with --cert and --key; --cert-host names a host that the link leads to.";
  if (origin && fingerprint) {
    const own = new URL(origin).host;
    const host = origin === originOf(url) ? "" : `${own}=`;
    const pin = ` If you know this fingerprint to be right, trust it with --pin ${host}${formatFingerprint(fingerprint, origin)}`;
    return isSshSite(origin) ? `${pin}.` : `${pin}. To trust another authority, use --ca.`;
  }
  if (code === "certificate") return " To trust another authority, use --ca.";
  if (code === "checksum-mismatch")
    return " The .part file is kept, in case the checksum was mistyped.";
  if (doneBytes === 0 || remedy === "start-over" || code === "cannot-join") return "";
  return remedy === "new-link"
    ? " What has arrived is kept: get a new link in this folder with --take-over, or add it here as --mirror."
    : " What has arrived is kept: the same command goes on from there.";
}

/** Tells the user, or a program, how a `get` is going. Results go to standard output, the rest to standard error. */
export class Reporter {
  readonly #isJson: boolean;
  readonly #bars =
    process.stderr.isTTY && process.env.TERM !== "dumb" ? new Bars(process.stderr) : undefined;
  readonly #shown = new Map<DownloadId, Download>();
  readonly #told = new Set<string>();
  readonly #ended = new Set<DownloadId>();
  readonly #failed = new Set<DownloadId>();
  #refusals = 0;
  #skippedCount = 0;
  #question: Promise<boolean> | undefined;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  get showsProgress(): boolean {
    return this.#bars !== undefined;
  }

  get failures(): number {
    return this.#failed.size + this.#refusals;
  }

  /** A download has gone, or a folder's walk has given it another try. */
  forget(id: DownloadId): void {
    this.#ended.delete(id);
    this.#failed.delete(id);
  }

  get endedCount(): number {
    return this.#ended.size;
  }

  /** Reports a download's end once, and what is worth knowing on the way. */
  update(download: Download): void {
    const { id, state, name, notice } = download;
    // It goes on once its question has been answered.
    if (state.kind === "needs-you" && state.problem.code === "already-begun") return;
    const isOneOfMany = notice === THERE_ALREADY && isFolderFile(download);
    if (notice && !isOneOfMany) this.#tellOnce(`${name}: ${notice}${NOTICE_HINTS[notice] ?? ""}`);
    if (state.kind === "waiting") this.#tellOnce(`${state.problem.message} Trying again.`);
    if (hasEnded(download) || download.walk || state.kind === "queued") this.#shown.delete(id);
    else this.#shown.set(id, download);
    if (!hasEnded(download)) return this.forget(id);
    if (this.#ended.has(id)) return;
    this.#ended.add(id);
    this.#bars?.erase();
    if ("problem" in state) return this.fail(download.url, state.problem, download);
    if (download.walk) return;
    if (isOneOfMany) this.#skippedCount++;
    const path = join(download.dir, name);
    print(this.#isJson ? resultLine(download.url, null, download) : plain(path));
  }

  fail(url: string, problem: Problem, download?: Download): void {
    if (download) this.#failed.add(download.id);
    else this.#refusals++;
    this.#bars?.erase();
    const folder = download && isFolderFile(download) ? download.dir : "";
    warn(
      `${download ? join(folder, download.name) : url}: ${problem.message}${hintFor(problem, url, download?.doneBytes ?? 0)}`,
    );
    if (this.#isJson) print(resultLine(url, problem, download));
  }

  /** Asks at the terminal, one question at a time. */
  confirm(question: string): Promise<boolean> {
    const asked = Promise.resolve(this.#question).then(async () => {
      this.#bars?.erase();
      const isYes = await askYesOrNo(question);
      if (this.#question === asked) this.#question = undefined;
      return isYes;
    });
    return (this.#question = asked);
  }

  draw(total: number): void {
    if (this.#question) return;
    const failed = this.#failed.size;
    const summary =
      total > 1
        ? `${this.#ended.size - failed} done, ${failed} failed, ${total - this.#ended.size} left`
        : undefined;
    this.#bars?.draw([...this.#shown.values()], summary);
  }

  close(): void {
    this.#bars?.erase();
    if (this.#skippedCount > 0)
      warn(
        this.#skippedCount === 1
          ? "1 file was there already."
          : `${this.#skippedCount} files were there already.`,
      );
  }

  #tellOnce(message: string): void {
    if (this.#told.has(message)) return;
    this.#told.add(message);
    this.#bars?.erase();
    warn(message);
  }
}

function resultLine(url: string, error: Problem | null, download: Download | undefined): string {
  return JSON.stringify({
    url: new URL(url).href,
    state: error ? "failed" : "done",
    name: download?.name ?? null,
    path: download && !error ? join(download.dir, download.name) : null,
    size: download?.size ?? null,
    doneBytes: download?.doneBytes ?? 0,
    error,
  });
}
