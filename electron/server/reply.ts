import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { type ProblemCode, toProblem } from "../../shared/problems";

/** Ends a request with a status and a sentence that says why. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, message: string, headers: OutgoingHttpHeaders = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

const STATUS_OF: Partial<Record<ProblemCode, number>> = {
  "bad-input": 400,
  "unknown-download": 404,
  "not-available": 409,
};

export function sendJson(
  response: ServerResponse,
  status: number,
  value: unknown,
  headers: OutgoingHttpHeaders = {},
): void {
  const body = Buffer.from(JSON.stringify(value));
  response.writeHead(status, {
    "Content-Type": "application/json; charset=utf-8",
    "Content-Length": body.length,
    "Cache-Control": "no-store",
    ...headers,
  });
  response.end(body);
}

/** Once a body has begun, only a broken connection can tell the reader that it is not whole. */
export function sendFailure(response: ServerResponse, error: unknown): void {
  if (response.headersSent) {
    response.destroy();
  } else if (error instanceof Refusal) {
    sendJson(response, error.status, { errors: [error.message] }, error.headers);
  } else {
    const { code, message } = toProblem(error);
    sendJson(response, STATUS_OF[code] ?? 500, { errors: [message] });
  }
}
