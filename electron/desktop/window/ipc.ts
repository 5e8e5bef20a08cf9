import { ipcMain, type IpcMainInvokeEvent } from "electron";
import type * as z from "zod/mini";
import {
  type CallInput,
  type CallName,
  type CallResult,
  CALLS,
  type Reply,
  TARGET_CALLS,
} from "../../../shared/ipc";
import { CALL_CHANNEL } from "../../../shared/ipc-bridge";
import { SluiceError, toProblem } from "../../../shared/problems";
import { validate } from "../../../shared/validate";
import type { DropTarget } from "../drop-target";
import type { MainWindow } from "./main-window";
import { isPage, isTargetPage } from "./page";

export type Handlers = {
  [Name in CallName]: (input: CallInput<Name>) => CallResult<Name> | Promise<CallResult<Name>>;
};

const SCHEMAS: { [Name in CallName]: z.ZodMiniType<CallInput<Name>> } = CALLS;

const isCallName = (name: unknown): name is CallName =>
  typeof name === "string" && Object.hasOwn(CALLS, name);

const dispatch = <Name extends CallName>(
  handlers: Handlers,
  name: Name,
  input: unknown,
): CallResult<Name> | Promise<CallResult<Name>> => handlers[name](validate(SCHEMAS[name], input));

/** Calls wait until the returned function has been given the handlers. */
export function listenForCalls(
  window: MainWindow,
  target: DropTarget,
): (handlers: Handlers) => void {
  let answerWith: (handlers: Handlers) => void;
  const handlers = new Promise<Handlers>((resolve) => (answerWith = resolve));
  function mayCall({ sender, senderFrame }: IpcMainInvokeEvent, name: CallName): boolean {
    if (senderFrame?.parent !== null) return false;
    if (target.owns(sender)) return isTargetPage(senderFrame.url) && TARGET_CALLS.has(name);
    return sender === window.native.webContents && isPage(senderFrame.url);
  }

  ipcMain.handle(CALL_CHANNEL, async (event, name: unknown, input: unknown) => {
    let reply: Reply<unknown>;
    try {
      if (!isCallName(name)) throw new SluiceError("bad-input", "There is no such call.");
      if (!mayCall(event, name))
        throw new SluiceError("bad-input", "Only Sluice's window may call.");
      reply = { value: await dispatch(await handlers, name, input) };
    } catch (error) {
      reply = { problem: toProblem(error) };
    }
    return JSON.stringify(reply);
  });
  return (given) => answerWith(given);
}
