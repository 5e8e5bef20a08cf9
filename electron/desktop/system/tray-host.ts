import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { SECOND } from "../../../shared/units";

const BUS = "org.freedesktop.DBus";
const PATH = "/org/freedesktop/DBus";
const METHOD = `${BUS}.NameHasOwner`;
const WATCHER = "org.kde.StatusNotifierWatcher";

const QUESTIONS: [program: string, args: string[]][] = [
  ["dbus-send", ["--session", "--print-reply", `--dest=${BUS}`, PATH, METHOD, `string:${WATCHER}`]],
  ["gdbus", ["call", "--session", "-d", BUS, "-o", PATH, "-m", METHOD, WATCHER]],
];

/** On Linux, Electron makes a tray icon without complaint even where nothing will show it. */
export async function hasTray(): Promise<boolean> {
  if (process.platform !== "linux") return true;
  if (!process.env.DBUS_SESSION_BUS_ADDRESS?.includes("=")) return false;
  for (const [program, args] of QUESTIONS) {
    const answer = await promisify(execFile)(program, args, { timeout: SECOND }).catch(() => null);
    if (answer) return answer.stdout.includes("true");
  }
  return false;
}
