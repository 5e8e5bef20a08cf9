import type { CallInput, CallName, CallResult, Reply, WindowEvent } from "../shared/ipc";
import type { Bridge } from "../shared/ipc-bridge";
import { errorOf } from "../shared/problems";

declare const sluice: Bridge;

type Input<Name extends CallName> = undefined extends CallInput<Name> ? [] : [CallInput<Name>];

/** Asks the main process. A refusal is thrown as the `SluiceError` that it was there. */
export async function call<Name extends CallName>(
  name: Name,
  ...[input]: Input<Name>
): Promise<CallResult<Name>> {
  const reply = JSON.parse(await sluice.call(name, input)) as Reply<CallResult<Name>>;
  if ("problem" in reply) throw errorOf(reply.problem);
  return reply.value;
}

export function onEvent(listener: (event: WindowEvent) => void): void {
  sluice.listen((text) => listener(JSON.parse(text) as WindowEvent));
}
