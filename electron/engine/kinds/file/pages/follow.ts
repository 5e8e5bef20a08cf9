import { setTimeout as sleep } from "node:timers/promises";
import { extensionOf } from "../../../../../shared/categories";
import { nameFromUrl } from "../../../../../shared/file-name";
import { SluiceError } from "../../../../../shared/problems";
import { isWebLink } from "../../../../../shared/request";
import { KiB, SECOND } from "../../../../../shared/units";
import { untilAborted } from "../../../concurrency";
import { botCheck, isBotCheckPage } from "../../../protocols/bot-check";
import type { Body, OpenRequest, RemoteFile, Way } from "../../../protocols/protocol";
import type { DownloadRecord } from "../../../store/record";
import { namesBinary, namesFile, namesText } from "../formats";
import { peekText } from "../peek";
import { nameFromReply } from "../naming";
import {
  type Look,
  type Rejection,
  isWantedManifest,
  isWebPage,
  mayLeadOn,
  pageRejection,
  sniff,
  standsInForName,
} from "./look";
import { type Page, isSignInDetour, readPage } from "./read";
import { rewritesOf } from "./rewrites";

const MAX_HOPS = 8;
/** A longer `Refresh` is a session's end or a reload, and no countdown to a download. */
const LONGEST_DELAY_MS = 60 * SECOND;
const MOST_WAITING_MS = 15 * SECOND;
const SMALL_PAGE = 16 * KiB;
const LFS_POINTER = "version https://git-lfs.github.com/spec/";

type Finding = Body | Rejection | undefined;

interface Step extends Way {
  /** It is not what the page would have a browser do, so its failure means nothing. */
  isGuess?: boolean;
  delayMs?: number;
}

/** Takes the ways on from a page that a person would, until one gives a file. */
export class PageWalk {
  #hops = 0;
  #waitedMs = 0;

  constructor(
    private readonly remote: RemoteFile,
    private readonly request: OpenRequest,
    private readonly link: string,
    private readonly record: DownloadRecord,
  ) {}

  /** The file, or why there is none. Undefined leaves `body` as it is: an ordinary page, or no page at all. */
  async from(body: Body, isPageWanted: boolean, asked = new URL(this.link)): Promise<Finding> {
    const { url } = body.facts;
    const html = await this.#htmlOf(body);
    if (html === undefined) return undefined;
    if (!isPageWanted && isBotCheckPage(html)) return botCheck(url.host);
    const page = readPage(html, url.href);
    const isSignIn = isSignInDetour(asked, url, page);
    // Only a page that says that something is on its way is worth asking for again.
    const isReloadWorthIt =
      /download|prepar|generat|please wait/i.test(html) && html.length < SMALL_PAGE;
    const steps = stepsFrom(body, page, asked, this.record).filter(
      ({ address }) => address !== url.href || isReloadWorthIt,
    );
    let failure: Rejection | undefined;
    for (const step of isPageWanted || (isSignIn && page.asksForPassword) ? [] : steps) {
      const found = await this.#take(step, url).catch((error: unknown) => {
        if (!step.isGuess || !(error instanceof SluiceError && error.code === "bad-redirect"))
          throw error;
        return undefined;
      });
      if (found?.kind === "body" && step.address === page.manifest)
        this.record.choices = {
          ...this.record.choices,
          title: this.record.choices.title ?? page.title,
        };
      if (found?.kind === "body") return found;
      if (found && (!step.isGuess || /busy|unavailable|bot-check|sign-in/.test(found.reason)))
        failure ??= found;
    }
    if (failure || !isSignIn) return failure;
    return pageRejection(
      url.host,
      `The link leads to a sign-in web page at ${url.host}. Sign in with a browser, and bring its cookies or its “Copy as cURL” command.`,
    );
  }

  /** A reply to a range may hold only part of its page, which is then asked for whole. */
  async #htmlOf(body: Body): Promise<string | undefined> {
    if (body.start === 0 && body.end >= (body.facts.size ?? 0)) return peekText(body);
    const whole = await this.#open({ address: body.facts.url.href }, false);
    if (whole.kind === "refusal") return undefined;
    try {
      return mayLeadOn(whole, await sniff(whole)) ? await peekText(whole) : undefined;
    } finally {
      whole.stream.cancel();
    }
  }

  /** A countdown is seldom enforced, so it is waited out only where going on at once has failed. */
  async #take(step: Step, page: URL): Promise<Finding> {
    const { delayMs = 0, address } = step;
    const found = address === page.href && delayMs > 0 ? undefined : await this.#visit(step, page);
    const isEarly = found
      ? found.kind === "refusal" && found.reason !== "page"
      : address === page.href;
    if (!isEarly || delayMs === 0 || (this.#waitedMs += delayMs) > MOST_WAITING_MS) return found;
    await untilAborted(sleep(delayMs), this.request.signal);
    return this.#visit(step, page);
  }

  async #visit(step: Step, from: URL): Promise<Finding> {
    if (++this.#hops > MAX_HOPS) return undefined;
    let answer = await this.#open(step, true);
    // The range may lie past the end of a further page.
    if (answer.kind === "refusal" && answer.reason === "range-refused")
      answer = await this.#open(step, false);
    if (answer.kind === "refusal") return answer;
    let found: Finding;
    try {
      const look = await sniff(answer);
      if (mayLeadOn(answer, look))
        found = await this.from(answer, false, step.isGuess ? new URL(step.address) : from);
      return (found ??= this.#isFile(answer, look, step) ? answer : undefined);
    } finally {
      if (found !== answer) answer.stream.cancel();
    }
  }

  #isFile(body: Body, look: Look, { address, isGuess }: Step): boolean {
    if (isWantedManifest(this.record, body, look)) return true;
    const [promised, offered] = [nameFromUrl(this.link), nameFromReply(body.facts, [address])];
    // A page whose file has gone may offer its site's app instead.
    if (
      (namesBinary(promised) || namesText(promised)) &&
      namesFile(offered) &&
      extensionOf(promised) !== extensionOf(offered)
    )
      return false;
    const names = [this.record.name, offered];
    const isMessage = mayLeadOn(body, look) && look.content !== null && !names.some(namesText);
    return (
      !isWebPage(body, look) &&
      !isMessage &&
      !names.some((name) => standsInForName(body, look, name)) &&
      !(isGuess && look.text.startsWith(LFS_POINTER)) &&
      !(body.facts.size === 0 && mayLeadOn(body, look))
    );
  }

  #open({ address, referer }: Way, asksForRange: boolean): ReturnType<RemoteFile["open"]> {
    const { range, expected, ...ask } = this.request;
    const part = asksForRange && {
      range,
      expected: expected && { ...expected, tag: null, modified: null },
    };
    return this.remote.open({ ...ask, ...part, via: { address, referer } });
  }
}

function stepsFrom(
  { facts, isPosted }: Body,
  page: Page,
  asked: URL,
  { choices }: DownloadRecord,
): Step[] {
  const referer = facts.url.href;
  const refresh = facts.refresh ?? page.refresh;
  const guesses = new Set(isPosted ? [] : [asked, facts.url].flatMap(rewritesOf));
  guesses.delete(referer);
  return [
    ...(refresh && refresh.delayMs <= LONGEST_DELAY_MS
      ? [
          {
            address: refresh.reference,
            delayMs: refresh.delayMs,
            referer,
            isGuess: page.isFallback,
          },
        ]
      : []),
    ...(page.manifest && choices.video?.searchesPage ? [{ address: page.manifest, referer }] : []),
    ...(page.confirmation ? [{ address: page.confirmation, referer }] : []),
    ...[...guesses].map((address) => ({ address, isGuess: true })),
  ].filter(({ address }) => isWebLink(address));
}
