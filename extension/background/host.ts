import type {
  BrowserCall,
  BrowserInput,
  BrowserReply,
  BrowserRequest,
  BrowserResult,
} from "../../shared/browser";
import { type BrowserName, HOST_NAME } from "../../shared/browser-identity";
import { SluiceError, messageOf } from "../../shared/problems";
import { SECOND } from "../../shared/units";
import type { Presence } from "../asks";
import { IS_FIREFOX } from "../family";

/** A packaged host is a whole Electron process. It outlasts a call only for the next one, such as a `discard`. */
const IDLE_MS = 3 * SECOND;
const BRANDS = ["Edge", "Brave", "Vivaldi", "Opera", "Chrome"] as const;

class MissingHost extends Error {}

const waiting = new Map<number, (reply: BrowserReply | Error) => void>();
let port: chrome.runtime.Port | undefined;
let idle: ReturnType<typeof setTimeout> | undefined;
let lastSerial = 0;

async function browserName(): Promise<BrowserName> {
  if (IS_FIREFOX)
    return (await browser.runtime.getBrowserInfo()).name === "LibreWolf" ? "LibreWolf" : "Firefox";
  const brands = navigator.userAgentData?.brands ?? [];
  return BRANDS.find((name) => brands.some(({ brand }) => brand.includes(name))) ?? "Chromium";
}

const isReply = (message: unknown): message is BrowserReply =>
  typeof message === "object" &&
  message !== null &&
  "serial" in message &&
  ("value" in message || "problem" in message);

function connect(): chrome.runtime.Port {
  const opened = chrome.runtime.connectNative(HOST_NAME);
  opened.onMessage.addListener((message: unknown) => {
    if (isReply(message)) waiting.get(message.serial)?.(message);
  });
  opened.onDisconnect.addListener(() => {
    const why = (opened.error ?? chrome.runtime.lastError)?.message ?? "";
    if (port !== opened) return;
    port = undefined;
    const error = /not found|no such native|forbidden/i.test(why)
      ? new MissingHost("Sluice is not installed, or not connected to this browser.")
      : new Error("The connection to Sluice broke off.");
    for (const settle of waiting.values()) settle(error);
  });
  return opened;
}

function hangUp(): void {
  if (waiting.size > 0) return;
  port?.disconnect();
  port = undefined;
}

export async function call<Call extends BrowserCall>(
  name: Call,
  input: BrowserInput<Call>,
): Promise<BrowserResult<Call>> {
  const serial = ++lastSerial;
  const request: BrowserRequest = { serial, browser: await browserName(), call: name, input };
  try {
    const reply = await new Promise<BrowserReply | Error>((settle) => {
      waiting.set(serial, settle);
      (port ??= connect()).postMessage(request);
    });
    if (reply instanceof Error) throw reply;
    if ("problem" in reply) throw new SluiceError(reply.problem.code, reply.problem.message);
    return reply.value as BrowserResult<Call>;
  } finally {
    waiting.delete(serial);
    clearTimeout(idle);
    idle = setTimeout(hangUp, IDLE_MS);
  }
}

/** Starts nothing but the host. */
export async function presence(): Promise<Presence> {
  try {
    return { app: "running", ...(await call("status", {})) };
  } catch (error) {
    if (error instanceof MissingHost) return { app: "missing" };
    if (error instanceof SluiceError && error.code === "not-available") return { app: "stopped" };
    return { app: "broken", message: messageOf(error) };
  }
}
