import type { Note } from "../asks";
import { recall, revise } from "./session";

const KEY = "notes";
const KEPT = 3;

/** Keeps for the popup why something did not go to Sluice. Trouble also marks the button until it is read. */
export async function note(added: Note): Promise<void> {
  await revise<Note[]>(KEY, (notes = []) =>
    [added, ...notes.filter(({ name }) => name !== added.name)].slice(0, KEPT),
  );
  if (added.isTrouble) await chrome.action.setBadgeText({ text: "!" });
}

export async function readNotes(): Promise<Note[]> {
  await chrome.action.setBadgeText({ text: "" });
  return (await recall<Note[]>(KEY)) ?? [];
}

export const clearNotes = (): Promise<void> => revise(KEY, () => undefined);
