import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export interface Visit {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A loopback server for what nginx cannot be made to do, which keeps each request. */
export async function startWeb(answer: (visit: Visit, response: ServerResponse) => unknown) {
  const visits: Visit[] = [];
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      const { method = "", url: path = "", headers } = request;
      const visit = { method, path, headers, body };
      visits.push(visit);
      return answer(visit, response);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    host,
    url: `http://${host}`,
    visits,
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
export type Web = Awaited<ReturnType<typeof startWeb>>;
