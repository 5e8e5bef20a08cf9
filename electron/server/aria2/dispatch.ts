import * as z from "zod/mini";
import { messageOf } from "../../../shared/problems";
import { isSameSecret } from "../access";
import { ADDING } from "./adding";
import { CONTROLS } from "./controls";
import type { Methods } from "./method";
import { refused } from "./params";
import { OPTIONS } from "./options";
import { QUERIES } from "./queries";
import { NOTIFICATIONS, type Session } from "./session";
import { Turns, onlyAppends } from "./turns";

const MAX_CALLS = 10_000;
const TOKEN_PREFIX = "token:";

const METHODS: Methods = { ...ADDING, ...CONTROLS, ...QUERIES, ...OPTIONS };
const SYSTEM_METHODS = ["system.multicall", "system.listMethods", "system.listNotifications"];

export interface Caller {
  session: Session;
  onTrusted?: () => void;
}

interface Fault {
  code: number;
  message: string;
}

type Id = string | number | null;
type Reply = { id: Id; jsonrpc: "2.0" } & ({ result: unknown } | { error: Fault });

const paramsSchema = z.nullish(z.array(z.unknown()));
const idSchema = z.object({ id: z.union([z.string(), z.number(), z.null()]) });
const requestSchema = z.extend(idSchema, { method: z.string(), params: z.optional(z.unknown()) });
const innerCallSchema = z.object({ methodName: z.string(), params: paramsSchema });

/** aria2 gives every failed call the code 1. */
const faultOf = (error: unknown): Fault => ({ code: 1, message: messageOf(error) });
const failure = (id: Id, error: Fault): Reply => ({ id, jsonrpc: "2.0", error });
const TOO_MANY = `A request may hold at most ${MAX_CALLS} calls.`;

function authorise({ session, onTrusted }: Caller, token: unknown): void {
  const { secret, onClientHeard } = session.options;
  if (typeof token !== "string" || !isSameSecret(token, TOKEN_PREFIX + secret)) {
    throw refused("Unauthorized");
  }
  onTrusted?.();
  onClientHeard?.();
}

async function call(caller: Caller, name: string, [token, ...params]: unknown[]): Promise<unknown> {
  if (name === "system.listMethods") return [...Object.keys(METHODS), ...SYSTEM_METHODS];
  if (name === "system.listNotifications") return Object.values(NOTIFICATIONS);
  if (name === "system.multicall") throw refused("A multicall cannot hold another.");
  authorise(caller, token);
  const method = Object.hasOwn(METHODS, name) ? METHODS[name] : undefined;
  if (!method) throw refused(`No such method: ${name}`);
  return method(caller.session, params);
}

async function multicall(caller: Caller, params: unknown[]): Promise<unknown[]> {
  // Some clients put a token before the list too.
  const calls = params.find((param): param is unknown[] => Array.isArray(param));
  if (!calls) throw refused("system.multicall takes a list of calls.");
  if (calls.length > MAX_CALLS) throw refused(TOO_MANY);
  const turns = new Turns();
  const answer = async (item: unknown): Promise<unknown> => {
    const inner = innerCallSchema.safeParse(item).data;
    if (!inner) return faultOf("Each call of a multicall needs a methodName and a list of params.");
    const { methodName, params: own } = inner;
    return turns
      .take(onlyAppends(methodName, own), () => call(caller, methodName, own ?? []))
      .then((result) => [result], faultOf);
  };
  return Promise.all(calls.map(answer));
}

async function answerRequest(caller: Caller, turns: Turns, value: unknown): Promise<Reply> {
  const request = requestSchema.safeParse(value).data;
  if (!request) {
    const id = idSchema.safeParse(value).data?.id ?? null;
    return failure(id, { code: -32600, message: "Invalid Request." });
  }
  const { id, method } = request;
  const params = paramsSchema.safeParse(request.params);
  if (!params.success) return failure(id, { code: -32602, message: "Invalid params." });
  const list = params.data ?? [];
  const outcome = turns.take(onlyAppends(method, list), () =>
    method === "system.multicall" ? multicall(caller, list) : call(caller, method, list),
  );
  return outcome.then(
    (result): Reply => ({ id, jsonrpc: "2.0", result }),
    (error: unknown) => failure(id, faultOf(error)),
  );
}

/** Answers one JSON-RPC request, or a batch of them. Messages that share `turns` take effect in order. */
export async function answerMessage(
  caller: Caller,
  text: string,
  turns = new Turns(),
): Promise<Reply | Reply[]> {
  let message: unknown;
  try {
    message = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    return failure(null, { code: -32700, message: "Parse error." });
  }
  if (!Array.isArray(message)) return answerRequest(caller, turns, message);
  if (message.length > MAX_CALLS) return failure(null, faultOf(TOO_MANY));
  return Promise.all(message.map((request) => answerRequest(caller, turns, request)));
}
