import { Notification } from "electron";
import { countOf } from "../../../shared/count";
import type { FoundLinks } from "../../../shared/ipc";
import type { Download } from "../../../shared/model";
import { MINUTE, SECOND } from "../../../shared/units";
import type { Engine } from "../../engine/api";
import type { ActivityTracker } from "../queue/activity";
import { groupsIn } from "../queue/named";
import type { SetCaveat } from "../window/caveats";
import type { MainWindow } from "../window/main-window";
import {
  type Announcement,
  announceEnded,
  announceHandOff,
  type Ending,
  endingOf,
  endingOfGroup,
} from "./announcements";
import { notificationBody, notificationCaveat } from "./conventions";

/** What happens within this time is told in one notification. */
const GATHER_MS = 1.5 * SECOND;
/** While a batch is still running, it is heard from at most this often. */
const BATCH_MS = MINUTE;

/** Tells the user what happened while they were not looking at the window. */
export class Notifier {
  readonly #engine: Engine;
  readonly #activity: ActivityTracker;
  readonly #window: MainWindow;
  readonly #setCaveat: SetCaveat;
  readonly #ended: Ending[] = [];
  /** Groups in which something has ended. Each is told of once, when it has come to rest. */
  readonly #groups = new Set<string>();
  readonly #handedOff: Download[] = [];
  #endedToldAt = 0;
  #hasFailed = false;
  #timer: NodeJS.Timeout | undefined;
  /** A notification that has been garbage-collected no longer hears its click. */
  readonly #recent: Notification[] = [];

  constructor(engine: Engine, activity: ActivityTracker, window: MainWindow, setCaveat: SetCaveat) {
    this.#engine = engine;
    this.#activity = activity;
    this.#window = window;
    this.#setCaveat = setCaveat;
    engine.onTransition((download) => {
      if (!["done", "failed", "needs-you"].includes(download.state.kind)) return;
      if (window.isInFront) return;
      if (download.group) this.#groups.add(download.group.id);
      else this.#ended.push(endingOf(download));
      this.#flushSoon();
    });
  }

  handedOff(downloads: readonly Download[]): void {
    for (const download of downloads) this.#handedOff.push(download);
    this.#flushSoon();
  }

  copied(found: FoundLinks): void {
    this.#window.send({ type: "copied-links", found });
    const title = `${countOf(found.requests.length, "link")} copied`;
    this.#show({ title, body: "Click to download with Sluice." }, () => {
      this.#window.send({ type: "links", found });
    });
  }

  #flushSoon(): void {
    if (!this.#timer) this.#timer = setTimeout(() => this.#flush(), GATHER_MS);
  }

  #flush(): void {
    this.#timer = undefined;
    this.#tell(this.#handedOff.splice(0), announceHandOff);
    this.#takeRestingGroups();
    if (this.#ended.length === 0) return;
    const batchGoesOn = this.#activity.current.pending > 0;
    if (batchGoesOn && Date.now() - this.#endedToldAt < BATCH_MS) return this.#flushSoon();
    this.#endedToldAt = Date.now();
    this.#tell(this.#ended.splice(0), announceEnded);
  }

  #takeRestingGroups(): void {
    const resting = [...this.#groups].filter((id) => !this.#activity.goesOn(id));
    for (const id of resting) this.#groups.delete(id);
    if (this.#groups.size > 0) this.#flushSoon();
    // Whoever is looking has seen it end.
    if (resting.length === 0 || this.#window.isInFront) return;
    const groups = groupsIn(this.#engine);
    for (const id of resting) {
      const ending = endingOfGroup(groups.get(id) ?? []);
      if (ending) this.#ended.push(ending);
    }
  }

  #tell<Item extends { id: string }>(
    items: Item[],
    announce: (items: Item[]) => Announcement,
  ): void {
    if (items.length === 0) return;
    const ids = items.map(({ id }) => id);
    this.#show(announce(items), () => this.#window.send({ type: "reveal", ids }));
  }

  #show({ title, body }: Announcement, onClick: () => void): void {
    if (this.#window.quitting || this.#window.isInFront) return;
    if (!this.#engine.settings().notifications) return;
    if (!Notification.isSupported()) return this.#notShown();
    const notification = new Notification({
      title,
      body: notificationBody(process.platform, body),
    });
    notification.on("show", () => this.#setCaveat("notifications", undefined));
    notification.on("failed", () => {
      this.#notShown();
      if (this.#hasFailed) return;
      this.#hasFailed = true;
      this.#window.send({ type: "notice", text: notificationCaveat(process.platform) });
    });
    notification.on("click", () => {
      this.#window.show();
      onClick();
    });
    notification.show();
    if (this.#recent.push(notification) > 20) this.#recent.shift();
  }

  #notShown(): void {
    this.#setCaveat("notifications", notificationCaveat(process.platform));
    this.#window.askForAttention();
  }
}
