import { useCallback, useSyncExternalStore } from "react";
import { SECOND } from "../../shared/units";

const thisSecond = (): number => Math.ceil(Date.now() / SECOND) * SECOND;

/** The time, drawn again every `interval` milliseconds; never when that is null. */
export function useNow(interval: number | null): number {
  const subscribe = useCallback(
    (onTick: () => void) => {
      const timer = interval === null ? undefined : setInterval(onTick, interval);
      return () => clearInterval(timer);
    },
    [interval],
  );
  return useSyncExternalStore(subscribe, thisSecond);
}
