import { SECOND } from "../../shared/units";
import { type Figures, figuresOf, figuresOfGroup } from "./figures";
import { usePreferences } from "./preferences";
import { useQueue } from "./queue";
import type { ListRow } from "./rows";
import { isLive } from "./sorting";

const REFRESH_MS = 3 * SECOND;
/** A pointer that has not moved for so long is taken to be parked, not aiming at a row. */
const AIMING_MS = 15 * SECOND;

/** The figure that each row was last sorted by. */
const held = new Map<string, number | null>();
let aimedAt = -Infinity;

export const releaseFigures = (): void => held.clear();

export function heldFigure({ id }: ListRow, figure: keyof Figures): number | null {
  let value = held.get(id);
  if (value !== undefined) return value;
  const { byId, groups } = useQueue.getState();
  const [download, totals] = [byId.get(id), groups.get(id)];
  value = (totals ? figuresOfGroup(totals) : download && figuresOf(download))?.[figure] ?? null;
  held.set(id, value);
  return value;
}

/** Rows stay where they are while the pointer moves among them. */
export const setAiming = (isAiming: boolean): void =>
  void (aimedAt = isAiming ? performance.now() : -Infinity);

/** Under a live sort, calls `arrange` a while after each change. An idle page has no timer. */
export function refreshFiguresWith(arrange: () => void): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  function refreshSoon(): void {
    if (isLive(usePreferences.getState().sort)) timer ??= setTimeout(refresh, REFRESH_MS);
  }
  function refresh(): void {
    timer = undefined;
    if (performance.now() - aimedAt < AIMING_MS) return refreshSoon();
    releaseFigures();
    arrange();
  }
  useQueue.subscribe(refreshSoon);
}
