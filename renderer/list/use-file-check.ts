import { useEffect } from "react";
import type { Download } from "../../shared/model";
import { call } from "../ipc";
import { attempt } from "../store/messages";

const SETTLE_MS = 250;

/** Looks for the finished files that are on screen, and again when the user comes back. */
export function useFileCheck(onScreen: readonly Download[]): void {
  const finished = onScreen.flatMap(({ id, state }) => (state.kind === "done" ? id : [])).join();
  useEffect(() => {
    if (finished === "") return undefined;
    const check = (): void => attempt(call("checkFiles", finished.split(",")));
    const timer = setTimeout(check, SETTLE_MS);
    window.addEventListener("focus", check);
    return () => {
      clearTimeout(timer);
      window.removeEventListener("focus", check);
    };
  }, [finished]);
}
