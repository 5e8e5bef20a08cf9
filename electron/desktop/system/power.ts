import { app, powerMonitor, powerSaveBlocker } from "electron";
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { FinalAction } from "../../../shared/ipc";
import { messageOf, SluiceError } from "../../../shared/problems";
import type { Engine } from "../../engine/api";
import type { ActivityTracker } from "../queue/activity";

/** Keeps the computer awake while anything downloads, and tries again when it wakes. */
export function followPower(engine: Engine, activity: ActivityTracker): void {
  powerMonitor.on("resume", () => engine.wake());
  let blocker: number | undefined;
  activity.follow(({ running }) => {
    if (running > 0) blocker ??= powerSaveBlocker.start("prevent-app-suspension");
    else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  });
}

function commandFor(action: "sleep" | "shut-down"): [program: string, args: string[]] {
  const sleep = action === "sleep";
  if (process.platform === "darwin") {
    if (sleep) return ["pmset", ["sleepnow"]];
    return ["osascript", ["-e", 'tell application "System Events" to shut down']];
  }
  if (process.platform === "win32") {
    if (!sleep) return ["shutdown.exe", ["/s", "/t", "0"]];
    // The better-known rundll32 call hibernates wherever hibernation is on.
    const script =
      "Add-Type -AssemblyName System.Windows.Forms; " +
      "[Windows.Forms.Application]::SetSuspendState('Suspend', $false, $false)";
    return ["powershell.exe", ["-NoProfile", "-Command", script]];
  }
  return ["systemctl", [sleep ? "suspend" : "poweroff"]];
}

export async function performFinalAction(action: FinalAction): Promise<void> {
  if (action === "nothing") return;
  if (action !== "quit") {
    await promisify(execFile)(...commandFor(action)).catch((error: unknown) => {
      const verb = action === "sleep" ? "sleep" : "shut down";
      throw new SluiceError("not-available", `The computer would not ${verb}. ${messageOf(error)}`);
    });
  }
  if (action !== "sleep") app.quit();
}
