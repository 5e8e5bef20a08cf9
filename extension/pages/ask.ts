import type { Reply } from "../../shared/ipc";
import { SluiceError, messageOf } from "../../shared/problems";
import type { AnswerTo, Ask } from "../asks";
import { part, say } from "./dom";

export async function ask<Name extends Ask["ask"]>(
  asked: Ask & { ask: Name },
): Promise<AnswerTo<Name>> {
  const reply = await chrome.runtime.sendMessage<Ask, Reply<AnswerTo<Name>>>(asked);
  if ("problem" in reply) throw new SluiceError(reply.problem.code, reply.problem.message);
  return reply.value;
}

/** Makes a button do something, and shows why if that fails. */
export function onPress(button: HTMLElement, work: () => Promise<unknown>): void {
  button.addEventListener("click", () => {
    say(part("error"), "");
    work().catch((error: unknown) => say(part("error"), messageOf(error)));
  });
}
