import "./feedback.css";
import { CircleAlert, X } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { undoLastRemoval } from "../commands/remove";
import { chordOf, isTyping } from "../ui/keys";
import { dismissToast, useMessages } from "../store/messages";
import { Button, IconButton } from "../ui/Button";
import { useToastRoom } from "./use-toast-room";

function undoOnKey(event: KeyboardEvent): void {
  if (chordOf(event) === "Mod+Z" && !isTyping(event)) undoLastRemoval();
}

export function Toasts(): ReactNode {
  const toasts = useMessages((messages) => messages.toasts);
  const region = useToastRoom();
  useEffect(() => {
    window.addEventListener("keydown", undoOnKey);
    return () => window.removeEventListener("keydown", undoOnKey);
  }, []);
  return (
    // React Aria leaves its "top layer" usable while a dialog is open.
    <section
      ref={region}
      className="toasts"
      aria-label="Messages"
      aria-live="polite"
      data-react-aria-top-layer
    >
      {toasts.map(({ key, text, isError, action }) => (
        <div key={key} className={isError ? "toast error" : "toast"}>
          {isError && <CircleAlert />}
          <span className={isError ? undefined : "clip"}>{text}</span>
          {action && (
            <Button
              onClick={() => {
                dismissToast(key);
                action.run();
              }}
            >
              {action.label}
            </Button>
          )}
          <IconButton label="Dismiss" icon={X} onClick={() => dismissToast(key)} />
        </div>
      ))}
    </section>
  );
}
