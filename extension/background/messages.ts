import type { Reply } from "../../shared/ipc";
import { toProblem } from "../../shared/problems";
import { type Ask, askSchema } from "../asks";
import { clickSchema } from "../rules/clicks";
import { noteClick } from "./clicks";
import { call, presence } from "./host";
import { clearNotes, readNotes } from "./notes";
import { describeMedia, downloadMedia, listMedia } from "./videos";

function answer(asked: Ask): Promise<unknown> {
  switch (asked.ask) {
    case "status":
      return presence();
    case "notes":
      return readNotes();
    case "clearNotes":
      return clearNotes();
    case "media":
      return listMedia(asked.tabId);
    case "describe":
      return describeMedia(asked.tabId, asked.key);
    case "download":
      return downloadMedia(asked.tabId, asked.key, asked.variant);
    case "pause":
    case "resume":
      return call(asked.ask, { id: asked.id });
    case "show":
      return call("show", { id: asked.id });
  }
}

/** The extension's own pages may ask. From inside a web page, only word of a click is taken. */
export function onMessage(
  message: unknown,
  sender: chrome.runtime.MessageSender,
  respond: (reply: Reply<unknown>) => void,
): boolean {
  if (sender.id !== chrome.runtime.id) return false;
  if (!sender.url?.startsWith(chrome.runtime.getURL(""))) {
    const click = clickSchema.safeParse(message).data;
    if (click) noteClick(click, sender.tab);
    return false;
  }
  const asked = askSchema.safeParse(message).data;
  if (!asked) return false;
  answer(asked).then(
    (value) => respond({ value: value ?? null }),
    (error: unknown) => respond({ problem: toProblem(error) }),
  );
  return true;
}
