import type {
  CallInput,
  CallName,
  CallResult,
  Reply,
  TargetEvent,
  WindowEvent,
} from "../shared/ipc";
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

export function onEvent<Event extends WindowEvent | TargetEvent>(
  listener: (event: Event) => void,
): void {
  sluice.listen((text) => listener(JSON.parse(text) as Event));
}
