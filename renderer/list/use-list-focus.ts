import { type HTMLAttributes, type RefObject, useEffect, useRef, useState } from "react";

/**
 * Gives the list the focus at launch, and again when a control that had it goes with its row.
 * Also says whether the keyboard is in use: `:focus-visible` would outline the list for everyone.
 */
export function useListFocus(
  list: RefObject<HTMLElement | null>,
): [byKeyboard: boolean, handlers: HTMLAttributes<HTMLElement>] {
  const [byKeyboard, setByKeyboard] = useState(false);
  // React reports no blur for an element that it removes.
  const hasFocus = useRef(true);
  useEffect(() => {
    if (hasFocus.current && document.activeElement === document.body) list.current?.focus();
  });
  const handlers: HTMLAttributes<HTMLElement> = {
    onFocus: () => (hasFocus.current = true),
    onBlur: () => (hasFocus.current = false),
    onKeyUp: ({ key }) => /^(Tab|Arrow|Page|Home|End)/.test(key) && setByKeyboard(true),
    onPointerDown: () => setByKeyboard(false),
  };
  return [byKeyboard, handlers];
}
