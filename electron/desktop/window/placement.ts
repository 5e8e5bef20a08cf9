import { type BrowserWindow, type Rectangle, screen } from "electron";
import { readFileSync, writeFileSync } from "node:fs";
import * as z from "zod/mini";
import { SECOND } from "../../../shared/units";

const placementSchema = z.object({
  bounds: z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int() }),
  maximized: z.boolean(),
});
type Placement = z.infer<typeof placementSchema>;

/** How much of the title bar must be on a screen for the user to grab it. */
const GRIP = 48;

const isReachable = ({ x, y, width }: Rectangle): boolean =>
  screen
    .getAllDisplays()
    .some(
      ({ workArea: area }) =>
        x + width > area.x + GRIP &&
        x < area.x + area.width - GRIP &&
        y > area.y - GRIP &&
        y < area.y + area.height - GRIP,
    );

/** Where the window was, unless that screen is gone. */
export function readPlacement(file: string): Placement | undefined {
  try {
    const placement = placementSchema.parse(JSON.parse(readFileSync(file, "utf8")));
    return isReachable(placement.bounds) ? placement : undefined;
  } catch {
    return undefined;
  }
}

export function rememberPlacement(window: BrowserWindow, file: string): void {
  let timer: NodeJS.Timeout | undefined;

  function save(): void {
    clearTimeout(timer);
    try {
      const placement = { bounds: window.getNormalBounds(), maximized: window.isMaximized() };
      writeFileSync(file, JSON.stringify(placement));
    } catch {
      // The window then opens in the middle of the screen.
    }
  }
  function saveSoon(): void {
    clearTimeout(timer);
    timer = setTimeout(save, SECOND);
  }

  window.on("resize", saveSoon).on("move", saveSoon).on("close", save);
}
