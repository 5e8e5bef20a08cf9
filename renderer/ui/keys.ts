import type { KeyboardEvent as ReactKeyboardEvent } from "react";

type Keystroke = Pick<KeyboardEvent, "key" | "ctrlKey" | "metaKey" | "altKey" | "shiftKey">;

/** Such as `Mod+Shift+A`, where Mod is Ctrl or Command. */
export function chordOf({ key, ctrlKey, metaKey, altKey, shiftKey }: Keystroke): string {
  const name = key === " " ? "Space" : key.length === 1 ? key.toUpperCase() : key;
  const held = [(ctrlKey || metaKey) && "Mod", altKey && "Alt", shiftKey && "Shift"];
  // The key that a Mac calls Delete is Backspace.
  return [...held.filter(Boolean), name === "Backspace" ? "Delete" : name].join("+");
}

/** Whether an event belongs to a text field, which has its own undo, paste and drop. */
export const isTyping = ({ target }: Event): boolean =>
  target instanceof HTMLTextAreaElement ||
  (target instanceof HTMLInputElement && target.type !== "checkbox");

/** For a text area that mostly holds one line. Shift+Enter starts another. */
export function submitOnEnter(event: ReactKeyboardEvent<HTMLTextAreaElement>): void {
  if (chordOf(event) !== "Enter" || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}
