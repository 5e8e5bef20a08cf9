import type * as z from "zod/mini";
import {
  BROWSER_CALLS,
  type BrowserCall,
  type BrowserInput,
  type BrowserResult,
  type BrowserStatus,
} from "../../shared/browser";
import type { BrowserName } from "../../shared/browser-identity";
import type { Download, DownloadId } from "../../shared/model";
import { SluiceError } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { validate } from "../../shared/validate";
import type { Engine } from "../engine/api";
import { capture } from "./capture";
import { findLapsed, renew } from "./renewal";
import type { Answerer } from "./server";

const STATUS_ROWS = 6;

/** What the extension's calls need of the app. */
export interface Desk {
  engine: Engine;
  /** Queues a link as the window would. */
  add(request: AddRequest): Promise<Download[]>;
  pick(requests: AddRequest[]): void;
  show(id: DownloadId | undefined): void;
  onHandOff(id: DownloadId): void;
  onHeard(browser: BrowserName): void;
}

type Handlers = {
  [Call in BrowserCall]: (
    input: BrowserInput<Call>,
  ) => Promise<BrowserResult<Call> | void> | BrowserResult<Call> | void;
};

const SCHEMAS: { [Call in BrowserCall]: z.ZodMiniType<BrowserInput<Call>> } = BROWSER_CALLS;

const isCall = (name: string): name is BrowserCall => Object.hasOwn(BROWSER_CALLS, name);

function statusOf(engine: Engine): BrowserStatus {
  const unfinished = engine.list().filter(({ state, walk }) => state.kind !== "done" && !walk);
  const isRunning = ({ state }: Download): boolean =>
    state.kind === "active" || state.kind === "finishing";
  const rows = [
    ...unfinished.filter(isRunning),
    ...unfinished.filter((download) => !isRunning(download)),
  ]
    .slice(0, STATUS_ROWS)
    .map(({ id, name, state, size, doneBytes, speed }) => ({
      id,
      name,
      state,
      size,
      doneBytes,
      speed,
    }));
  return { rows, more: unfinished.length - rows.length, speed: engine.speed() };
}

function handlersFor(desk: Desk, ended: AbortSignal): Handlers {
  const { engine } = desk;
  const fresh = new Set<DownloadId>();
  return {
    status: () => statusOf(engine),
    async capture(offer) {
      const { id, isFresh } = await capture(engine, offer, ended);
      if (isFresh) fresh.add(id);
      desk.onHandOff(id);
      return id;
    },
    async discard({ id }) {
      if (fresh.delete(id)) await engine.remove([id], { deleteData: true });
    },
    async download({ link, page, title, video }) {
      const lapsed = findLapsed(engine, {
        page,
        link,
        size: null,
        isVideo: video !== undefined,
      });
      const isRenewed = lapsed && (await renew(engine, lapsed.id, link, ended));
      const [download] = isRenewed
        ? [lapsed]
        : await desk.add({ ...link, page, title, ...(video && { video }) });
      const id = download?.id ?? "";
      desk.onHandOff(id);
      return id;
    },
    pick: ({ links, page }) => desk.pick(links.map((link) => ({ ...link, page }))),
    listVideo: ({ link, title }) => engine.listVideo({ ...link, title, video: {} }),
    pause: ({ id }) => engine.pause([id]),
    resume: ({ id }) => engine.resume([id]),
    show: ({ id }) => desk.show(id),
  };
}

const handle = <Call extends BrowserCall>(
  handlers: Handlers,
  call: Call,
  input: unknown,
): unknown => handlers[call](validate(SCHEMAS[call], input));

export const answererFor =
  (desk: Desk): Answerer =>
  (ended) => {
    const handlers = handlersFor(desk, ended);
    return async ({ browser, call, input }) => {
      if (!isCall(call))
        throw new SluiceError(
          "bad-input",
          "This Sluice is older than its extension. Update Sluice.",
        );
      desk.onHeard(browser);
      return handle(handlers, call, input);
    };
  };
