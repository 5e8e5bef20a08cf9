import type { BrowserRow } from "../../shared/browser";
import { formatSpeed } from "../../shared/format";
import type { Note, Presence } from "../asks";
import { WEB } from "../manifest";
import { ask, onPress } from "./ask";
import { listIn, make, part, say } from "./dom";
import { downloadRow } from "./download-row";
import { type Shown, mediaRow } from "./media-row";
import { wireSwitch } from "./switch";

const REFRESH_MS = 700;
const ABSENT = {
  stopped: ["Sluice is not running", "It starts by itself with your next download."],
  missing: [
    "Sluice cannot be reached",
    "It is not installed, has not met this browser yet, or has its switch off in Settings > Browser. Until then the browser keeps its downloads.",
  ],
} as const;

const showRows = listIn<BrowserRow>(part("rows"), ({ id }) => id, downloadRow);
const showMedia = listIn<Shown>(part("media-list"), ({ tabId, key }) => tabId + key, mediaRow);
let isRunning = false;
let shownNotes = "";

function showPresence(presence: Presence): void {
  isRunning = presence.app === "running";
  part("running").hidden = !isRunning;
  part("absent").hidden = isRunning;
  part("open").hidden = presence.app === "missing";
  if (presence.app === "running") {
    const { rows, more, speed } = presence;
    showRows(rows);
    say(part("speed"), speed > 0 ? formatSpeed(speed) : "");
    say(
      part("rest"),
      rows.length === 0 ? "Nothing is downloading." : more ? `And ${more} more.` : "",
    );
    return;
  }
  const [title, text] =
    presence.app === "broken"
      ? ["Sluice cannot be reached", presence.message]
      : ABSENT[presence.app];
  say(part("absent-title"), title);
  say(part("absent-text"), text);
}

function showNotes(notes: Note[]): void {
  if (shownNotes === JSON.stringify(notes)) return;
  shownNotes = JSON.stringify(notes);
  part("notes").hidden = notes.length === 0;
  part("note-list").replaceChildren(
    ...notes.map(({ name, reason, isTrouble }) => {
      const why = make("span", isTrouble ? "hint trouble" : "hint", reason);
      return make("li", "", make("div", "text", make("span", "name clip", name), why));
    }),
  );
}

async function showBrowser(): Promise<void> {
  const [{ id: tabId = -1 } = {}] = await chrome.tabs.query({ active: true, currentWindow: true });
  const media = tabId < 0 ? [] : await ask({ ask: "media", tabId });
  part("media").hidden = media.length === 0;
  showMedia(media.map((item) => ({ ...item, tabId, isRunning })));
  showNotes(await ask({ ask: "notes" }));
  part("access").hidden = await chrome.permissions.contains({ origins: WEB });
}

function keepDoing(work: () => Promise<void>): void {
  const again = (): void => void setTimeout(keepDoing, REFRESH_MS, work);
  work().then(again, again);
}

wireSwitch();
onPress(part("allow"), () => chrome.permissions.request({ origins: WEB }));
onPress(part("clear"), () => ask({ ask: "clearNotes" }).then(showBrowser));
onPress(part("options"), () => chrome.runtime.openOptionsPage());
onPress(part("open"), () => ask({ ask: "show" }));
// Apart, so that the page's videos do not wait for a host to start.
keepDoing(showBrowser);
keepDoing(async () => showPresence(await ask({ ask: "status" })));
