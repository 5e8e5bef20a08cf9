import { ipcMain, type IpcMainInvokeEvent } from "electron";
import type * as z from "zod/mini";
import {
  type CallInput,
  type CallName,
  type CallResult,
  CALLS,
  type Reply,
} from "../../../shared/ipc";
import { CALL_CHANNEL } from "../../../shared/ipc-bridge";
import { SluiceError, toProblem } from "../../../shared/problems";
import { validate } from "../../../shared/validate";
import type { MainWindow } from "./main-window";
import { isPage } from "./page";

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
export function listenForCalls(window: MainWindow): (handlers: Handlers) => void {
  let answerWith: (handlers: Handlers) => void;
  const handlers = new Promise<Handlers>((resolve) => (answerWith = resolve));
  const isOurs = ({ sender, senderFrame }: IpcMainInvokeEvent): boolean =>
    sender === window.native.webContents && senderFrame?.parent === null && isPage(senderFrame.url);

  ipcMain.handle(CALL_CHANNEL, async (event, name: unknown, input: unknown) => {
    let reply: Reply<unknown>;
    try {
      if (!isOurs(event)) throw new SluiceError("bad-input", "Only Sluice's window may call.");
      if (!isCallName(name)) throw new SluiceError("bad-input", "There is no such call.");
      reply = { value: await dispatch(await handlers, name, input) };
    } catch (error) {
      reply = { problem: toProblem(error) };
    }
    return JSON.stringify(reply);
  });
  return (given) => answerWith(given);
}
