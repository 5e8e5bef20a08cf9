import type { IncomingMessage, ServerResponse } from "node:http";
import type { Engine } from "../engine/api";
import { hasBearer, isSameSecret, streamToken } from "./access";
import { sendContent } from "./content/send";
import { describe, sendList } from "./listing/send";
import { Refusal, sendJson } from "./reply";

const ROUTE = /^\/downloads(?:\/([^/]+)(\/content)?)?\/?$/;

/** Answers everything but `/jsonrpc`. */
export async function routeDownloads(
  engine: Engine,
  secret: string,
  url: URL,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const [route, id, content] = ROUTE.exec(url.pathname) ?? [];
  const token = url.searchParams.get("token");
  const mayStream = id && content && token && isSameSecret(token, streamToken(id, secret));
  if (!mayStream && !hasBearer(request, secret)) {
    throw new Refusal(401, "Send the secret as Authorization: Bearer SECRET.", {
      "WWW-Authenticate": 'Bearer realm="Sluice"',
    });
  }
  if (!route) throw new Refusal(404, "There is no such route.");
  if (request.method !== "GET" && request.method !== "HEAD") {
    throw new Refusal(405, "This route takes GET and HEAD.", { Allow: "GET, HEAD" });
  }
  if (!id)
    return sendList(
      engine.list().filter(({ walk }) => !walk),
      request,
      response,
    );

  const download = engine.get(id);
  if (!download) throw new Refusal(404, "There is no such download.");
  if (content) return sendContent(engine, id, request, response);
  sendJson(response, 200, describe(download));
}
