import { KiB } from "../../../../shared/units";
import { isBotCheckPage } from "../bot-check";
import { mediaTypeOf } from "./metadata";
import type { Reply } from "./reply";

const HEADERS = ["cf-mitigated", "x-amzn-waf-action", "x-vercel-mitigated", "sg-captcha"];
const STATUSES = new Set([202, 401, 403, 405, 429, 503]);
const BODY_MS = 250;

/** Whether a reply asks for a script or a CAPTCHA to be solved, which no waiting mends. */
export async function isBotChallenge(reply: Reply): Promise<boolean> {
  if (HEADERS.some((name) => /challenge|captcha/i.test(reply.header(name) ?? ""))) return true;
  const { stream, status } = reply;
  if (!STATUSES.has(status) || mediaTypeOf(reply.header("content-type")) !== "text/html")
    return false;
  await stream.ending(BODY_MS);
  return isBotCheckPage(
    (await stream.peek(Math.min(stream.heldBytes, 64 * KiB))).toString("latin1"),
  );
}
