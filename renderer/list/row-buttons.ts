import { Eye, Headphones, type LucideIcon } from "lucide-react";
import { type Download, hasLapsed } from "../../shared/model";
import { type Command, runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";
import { remedyFor } from "../commands/remedies";
import { count } from "../format";
import { asksQuestion } from "../problems/problem-of";
import { type GroupTotals, isFinished } from "../store/group-totals";
import { downloadsOfGroup, type GroupRow } from "../store/rows";
import { current } from "../store/selection";
import { withHiddenFiles } from "../store/view";
import { kindOf } from "../ui/file-icons";
import { isRecording } from "../video/recording";

export interface RowButton {
  command: Command;
  run: () => void;
  /** Another button is the likelier way on. */
  isQuiet?: boolean;
  title?: string;
  icon?: LucideIcon;
}

/** The buttons of a row, in the list and in the table. */
export interface RowButtons {
  worded: RowButton[];
  /** The last is the most wanted, and the only one that the table has room for. */
  icons: RowButton[];
}

type Offer = Omit<RowButton, "run">;

const PAUSE_WARNING = "Pause, which leaves a gap in the recording";
const PAGE_HINT = "Click the download there, and this one goes on from where it stopped";

function wordedOffers(download: Download): Offer[] {
  const { savePage, openPage, saveWithGap, stopRecording, editChecksum, keepAnyway } = COMMANDS;
  const remedy = remedyFor(download);
  const offersPage = hasLapsed(download) && openPage.appliesTo(download);
  const offers: Offer[] = [];
  if (savePage.appliesTo(download) && !asksQuestion(download))
    offers.push({ command: savePage, isQuiet: true });
  if (offersPage) offers.push({ command: openPage, title: PAGE_HINT });
  const hasWrongChecksum = editChecksum.appliesTo(download);
  if (hasWrongChecksum)
    offers.push({ command: editChecksum }, { command: keepAnyway, isQuiet: true });
  if (remedy) offers.push({ command: remedy, isQuiet: offersPage || hasWrongChecksum });
  if (saveWithGap.appliesTo(download)) offers.push({ command: saveWithGap, isQuiet: true });
  if (stopRecording.appliesTo(download))
    offers.push({ command: stopRecording, isQuiet: remedy !== undefined });
  return offers;
}

function iconOffers(download: Download): Offer[] {
  const { play, pause, resume, open, showInFolder } = COMMANDS;
  if (download.missing) return [];
  if (download.state.kind === "done")
    return [play, open, showInFolder].map((command) => ({ command }));
  return [
    // On an unfinished row a triangle means Resume.
    {
      command: play,
      icon: kindOf(download.name) === "Audio" ? Headphones : Eye,
      title: "Play while it downloads",
    },
    { command: pause, title: isRecording(download) ? PAUSE_WARNING : undefined },
    { command: resume },
  ];
}

const buttonFor = (offer: Offer, download: Download): RowButton => ({
  ...offer,
  run: () => runFirst([offer.command], [download]),
});

export const buttonsOf = (download: Download): RowButtons => ({
  worded: wordedOffers(download).map((offer) => buttonFor(offer, download)),
  icons: iconOffers(download)
    .filter(({ command }) => command.appliesTo(download))
    .map((offer) => buttonFor(offer, download)),
});

/** Pause or Resume, whichever suits the files that are shown, or else those that are not. */
function groupSwitch(row: GroupRow, { states, walk }: GroupTotals): Command | undefined {
  const { pause, resume } = COMMANDS;
  const shown = row.isWhole ? [] : downloadsOfGroup(row);
  const forShown = [pause, resume].find(({ appliesTo }) => shown.some(appliesTo));
  if (forShown) return forShown;
  if (states.queued + states.active + states.waiting > 0 || (walk && pause.appliesTo(walk)))
    return pause;
  return states.paused > 0 || (walk && resume.appliesTo(walk)) ? resume : undefined;
}

function groupIcons(row: GroupRow, totals: GroupTotals): RowButton[] {
  const { checkForNew, showInFolder } = COMMANDS;
  if (isFinished(totals)) {
    const commands: Command[] = row.walk ? [checkForNew, showInFolder] : [showInFolder];
    return commands.map((command) => ({ command, run: () => runFirst([command], current([row])) }));
  }
  const command = groupSwitch(row, totals);
  if (!command) return [];
  const title = row.isWhole ? undefined : `${command.label} all ${count(totals.files, "file")}`;
  // The row shows the progress of the whole group, so that is what its button stops and starts.
  return [{ command, title, run: () => runFirst([command], withHiddenFiles(current([row]))) }];
}

export function buttonsOfGroup(row: GroupRow, totals: GroupTotals): RowButtons {
  const { walk } = totals;
  const remedy = walk && remedyFor(walk);
  return {
    worded: remedy ? [buttonFor({ command: remedy }, walk)] : [],
    icons: groupIcons(row, totals),
  };
}
