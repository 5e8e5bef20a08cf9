import { join } from "node:path";
import type { Download, DownloadId } from "../../shared/model";
import { type Problem, recoveryFor } from "../../shared/problems";
import { originOf } from "../../shared/schemes";
import { formatFingerprint, isSshSite } from "../../shared/sites";
import { MANIFEST_NOTICE } from "../../shared/video";
import { isHome } from "../engine/net/address";
import { Bars } from "./bars";
import { askYesOrNo, plain, print, warn } from "./terminal";

/** What to type next, for problems that the app would offer a button for. */
function hintFor({ code, origin, fingerprint }: Problem, url: string, doneBytes: number): string {
  const { remedy } = recoveryFor(code);
  if (remedy === "whole-file") return " Without --member, sluice get fetches the whole archive.";
  if (remedy === "save-with-gaps")
    return " What has arrived is kept: the same command tries again, and with --allow-gaps saves it as it is.";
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
  failures = 0;
  readonly #isJson: boolean;
  readonly #bars =
    process.stderr.isTTY && process.env.TERM !== "dumb" ? new Bars(process.stderr) : undefined;
  readonly #shown = new Map<DownloadId, Download>();
  readonly #told = new Set<string>();
  readonly #ended = new Set<DownloadId>();
  #doneCount = 0;
  #question: Promise<boolean> | undefined;

  constructor(isJson: boolean) {
    this.#isJson = isJson;
  }

  get showsProgress(): boolean {
    return this.#bars !== undefined;
  }

  get endedCount(): number {
    return this.#ended.size;
  }

  /** Reports a download's end once, and what is worth knowing on the way. */
  update(download: Download): void {
    const { id, state, name, notice } = download;
    // It goes on once its question has been answered.
    if (state.kind === "needs-you" && state.problem.code === "already-begun") return;
    if (notice)
      this.#tellOnce(
        `${name}: ${notice}${notice === MANIFEST_NOTICE ? " --video fetches that." : ""}`,
      );
    if (state.kind === "waiting") this.#tellOnce(`${state.problem.message} Trying again.`);
    const hasEnded = state.kind === "done" || state.kind === "failed" || state.kind === "needs-you";
    if (hasEnded || state.kind === "queued") this.#shown.delete(id);
    else this.#shown.set(id, download);
    if (!hasEnded || this.#ended.has(id)) return;
    this.#ended.add(id);
    this.#bars?.erase();
    if (state.kind !== "done") return this.fail(download.url, state.problem, download);
    this.#doneCount++;
    const path = join(download.dir, name);
    print(this.#isJson ? resultLine(download.url, null, download) : plain(path));
  }

  fail(url: string, problem: Problem, download?: Download): void {
    this.failures++;
    this.#bars?.erase();
    warn(
      `${download?.name ?? url}: ${problem.message}${hintFor(problem, url, download?.doneBytes ?? 0)}`,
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
    const failed = this.#ended.size - this.#doneCount;
    const summary =
      total > 1
        ? `${this.#doneCount} done, ${failed} failed, ${total - this.#ended.size} left`
        : undefined;
    this.#bars?.draw([...this.#shown.values()], summary);
  }

  close(): void {
    this.#bars?.erase();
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
