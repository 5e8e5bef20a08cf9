import { type RefObject, useEffect, useRef } from "react";
import { isDialogOpen, useDialogs } from "../store/dialogs";

/** The messages' distance from the foot of the window, and a gap above them. */
const MARGINS = 42 + 8;

/**
 * Tells dialogs how much of the window's foot the messages take. While one is open the room only
 * grows, so that its buttons do not move from under the pointer as a message passes.
 */
export function useToastRoom(): RefObject<HTMLElement | null> {
  const region = useRef<HTMLElement>(null);
  useEffect(() => {
    const element = region.current;
    if (!element) return undefined;
    let room = 0;
    const measure = (): void => {
      const needed = element.offsetHeight > 0 ? element.offsetHeight + MARGINS : 0;
      room = isDialogOpen() ? Math.max(room, needed) : needed;
      document.body.style.setProperty("--toast-room", `${room}px`);
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    const unsubscribe = useDialogs.subscribe(measure);
    return () => {
      observer.disconnect();
      unsubscribe();
    };
  }, []);
  return region;
}
