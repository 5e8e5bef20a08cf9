import type { ProblemCode } from "../../../../shared/problems";
import { proxyWantsLogin } from "../../net/errors";
import type { Refusal, RefusalReason } from "../protocol";
import { parseContentRange } from "./content-range";
import type { Reply } from "./reply";
import type { SignIn } from "./sign-in";

/** Ways in which servers say no to a `Range` header, or to one so large. */
const RANGE_REFUSALS = new Set([400, 405, 406, 412, 413, 416]);

function meaningOf(status: number, host: string): [RefusalReason, ProblemCode, string] {
  if (status === 429 || status === 503) return ["busy", "server-busy", `${host} is busy`];
  if (status >= 500 || status === 408 || status === 425) {
    const reason = status === 500 ? "failed" : status === 501 ? "range-refused" : "unavailable";
    return [reason, "server-error", `${host} reported an error`];
  }
  if (status === 404 || status === 410)
    return ["gone", "not-found", `The file was not found on ${host}`];
  const reason =
    status === 403 ? "forbidden" : RANGE_REFUSALS.has(status) ? "range-refused" : "gone";
  return [reason, "link-refused", `${host} refused the link`];
}

/** What a status other than a success means. */
export function refusalOf(reply: Reply, signIn: SignIn): Refusal {
  const { host, origin } = reply.url;
  const detail = `(HTTP ${reply.status})`;
  if (reply.status === 407) throw proxyWantsLogin(` ${detail}`);
  if (reply.status === 401) {
    const message = `${signIn.explain(reply)} ${detail}.`;
    return {
      kind: "refusal",
      reason: "sign-in",
      host,
      problem: { code: "sign-in", message, origin },
      detail,
    };
  }
  const [reason, code, says] = meaningOf(reply.status, host);
  const size =
    reply.status === 416 ? parseContentRange(reply.header("content-range"))?.total : null;
  return {
    kind: "refusal",
    // No other way of asking is left to try.
    reason: reply.isPosted ? "gone" : reason,
    host,
    problem: { code, message: `${says} ${detail}.` },
    detail,
    size,
  };
}
