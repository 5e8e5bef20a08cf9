import { type ClipboardEvent, useMemo, useRef, useState } from "react";
import type { FoundLinks } from "../../shared/ipc";
import { readLinks } from "../../shared/links";
import { messageOf } from "../../shared/problems";
import { KiB } from "../../shared/units";

/** A text field grows slow with more than this, so a longer paste goes straight to the picker. */
const LONG_PASTE = 64 * KiB;

interface Reading extends FoundLinks {
  error: string | null;
}

export function readTyped(text: string): Reading {
  try {
    return { ...readLinks(text), error: null };
  } catch (error) {
    return { requests: [], skipped: [], error: messageOf(error) };
  }
}

interface LinksInput extends Reading {
  /** False when the links were handed over whole and there is no text to edit. */
  isTyped: boolean;
  /** The latest change was no keystroke, so the link is whole and meant. */
  isPasted: boolean;
  text: string;
  setText: (text: string) => void;
  onPaste: (event: ClipboardEvent<HTMLTextAreaElement>) => void;
}

export function useFoundLinks(given: FoundLinks | undefined, initialText: string): LinksInput {
  const [text, setText] = useState(initialText);
  const [whole, setWhole] = useState<Reading | undefined>(given && { ...given, error: null });
  const [isPasted, setPasted] = useState(given !== undefined);
  const isPasting = useRef(false);
  const reading = useMemo(() => whole ?? readTyped(text), [whole, text]);
  return {
    ...reading,
    isTyped: !whole?.requests.length,
    isPasted,
    text,
    setText(next) {
      setPasted(isPasting.current);
      isPasting.current = false;
      setWhole(undefined);
      setText(next);
    },
    onPaste(event) {
      const pasted = event.clipboardData.getData("text/plain");
      isPasting.current = pasted !== "" && pasted.length <= LONG_PASTE;
      if (pasted.length <= LONG_PASTE) return;
      event.preventDefault();
      const { selectionStart, selectionEnd } = event.currentTarget;
      setWhole(
        readTyped(
          [text.slice(0, selectionStart), pasted, text.slice(selectionEnd)]
            .filter(Boolean)
            .join("\n"),
        ),
      );
    },
  };
}
