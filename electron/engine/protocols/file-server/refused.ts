import { type Problem, SluiceError, toProblem } from "../../../../shared/problems";
import { originOf } from "../../../../shared/schemes";
import { type Refusal, type RefusalReason, folderFound } from "../protocol";

/** A `Refusal` on its way up from the middle of a dialogue. */
export class Refused extends SluiceError {
  constructor(
    readonly reason: RefusalReason,
    { code, message, ...particulars }: Problem,
    readonly more: Pick<Refusal, "detail" | "size"> = {},
  ) {
    super(code, message, particulars);
  }

  toRefusal(host: string): Refusal {
    return { kind: "refusal", reason: this.reason, host, problem: toProblem(this), ...this.more };
  }
}

export const isRefused = (error: unknown, reason: RefusalReason): error is Refused =>
  error instanceof Refused && error.reason === reason;

/** `detail` is the server's own word, in brackets. */
const saying =
  (reason: RefusalReason, code: Problem["code"], says: (host: string) => string) =>
  (url: URL, detail: string): Refused =>
    new Refused(reason, { code, message: `${says(url.host)} ${detail}.` }, { detail });

const missing = (what: string): ReturnType<typeof saying> =>
  saying("gone", "not-found", (host) => `The ${what} was not found on ${host}`);

export const notFound = missing("file");
export const denied = saying("gone", "link-refused", (host) => `${host} refused the link`);
export const busy = saying("busy", "server-busy", (host) => `${host} is busy`);
export const failed = saying("unavailable", "server-error", (host) => `${host} reported an error`);

/** Servers have the same words for a missing folder as for a missing file. */
export const ofFolder = (url: URL, refused: Refused): Refused =>
  refused.code === "not-found" ? missing("folder")(url, refused.more.detail ?? "") : refused;

export const isFolder = (): Refused => new Refused("folder", toProblem(folderFound()));

export const wantsLogin = (url: URL, says: string): Refused =>
  new Refused("sign-in", {
    code: "sign-in",
    message: `${url.host} ${says}.`,
    origin: originOf(url),
  });

export const pastEnd = (url: URL, size: number): Refused =>
  new Refused(
    "range-refused",
    {
      code: "link-refused",
      message: `The file on ${url.host} ends before the part that is wanted.`,
    },
    { detail: "(the file has become shorter)", size },
  );
