import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { SECOND } from "../../../shared/units";

const WATCHER = "org.kde.StatusNotifierWatcher";
const PATH = "/StatusNotifierWatcher";
const GET = "org.freedesktop.DBus.Properties.Get";
/** The watcher only keeps a list. It takes a host, such as a panel, to draw the icons. */
const PROPERTY = [WATCHER, "IsStatusNotifierHostRegistered"];
const TYPED_PROPERTY = PROPERTY.map((word) => `string:${word}`);

const QUESTIONS: [program: string, args: string[]][] = [
  ["dbus-send", ["--session", "--print-reply", `--dest=${WATCHER}`, PATH, GET, ...TYPED_PROPERTY]],
  ["gdbus", ["call", "--session", "-d", WATCHER, "-o", PATH, "-m", GET, ...PROPERTY]],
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
