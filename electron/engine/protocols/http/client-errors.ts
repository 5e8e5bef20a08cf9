import { LastingError, type SluiceError, messageOf } from "../../../../shared/problems";
import { networkError, wantsHttps, wentSilent, wrongKindOfProxy } from "../../net/errors";
import { SERVICE_NAMES, serviceOf } from "../../net/service";
import { errorCode } from "../../system-error";

/** A reply that cannot be read without guessing. The message follows "The reply of a host". */
export class BrokenReply extends Error {}

/** What came in place of a status line. */
export class NotHttp extends Error {
  constructor(readonly opening: string) {
    super("not HTTP");
  }
}

function notHttp({ opening }: NotHttp, host: string, forwarder: URL | null): SluiceError {
  const service = serviceOf(opening);
  if (forwarder && service) return wrongKindOfProxy(forwarder, service);
  if (service === "tls") return wantsHttps(host);
  const instead = service ? `: it speaks ${SERVICE_NAMES[service]} on this port` : "";
  return new LastingError("bad-reply", `The reply of ${host} is not HTTP${instead}.`);
}

/** Puts an error of undici, or of the repairs before it, into plain words. */
export function clientError(error: unknown, host: string, forwarder: URL | null): SluiceError {
  if (error instanceof NotHttp) return notHttp(error, host, forwarder);
  if (error instanceof BrokenReply)
    return new LastingError("bad-reply", `The reply of ${host} ${error.message}.`);
  if (errorCode(error).endsWith("_TIMEOUT")) return wentSilent(host);
  // The parser also complains of a body that was merely cut short.
  const complaint = /HTTP\/1\.1 protocol \((?!Invalid EOF)(.*)\)/.exec(messageOf(error))?.[1];
  return complaint
    ? new LastingError("bad-reply", `The reply of ${host} is broken (${complaint}).`)
    : networkError(error, host);
}
