import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import {
  type BrowserName,
  CHROMIUM_ORIGINS,
  FIREFOX_ID,
  HOST_NAME,
} from "../../shared/browser-identity";
import { messageOf } from "../../shared/problems";
import { ignore } from "../engine/system-error";
import { type Install, appCommand, hostScript } from "./commands";
import { browserFiles } from "./files";
import type { Place } from "./places";

const SANDBOXED =
  "As a Snap or Flatpak it cannot start other programs. Use an aria2 extension, below.";

/** A browser may be reading the file, so it is replaced whole, and only when it differs. */
export async function keepFile(
  path: string,
  content: string | Buffer,
  mode = 0o600,
): Promise<void> {
  if ((await readFile(path).catch(ignore))?.equals(Buffer.from(content))) return;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeFile(`${path}.new`, content, { mode });
  await rename(`${path}.new`, path);
}

const registry = (...args: string[]): Promise<unknown> =>
  promisify(execFile)("reg.exe", args, { windowsHide: true });

function manifestOf({ family }: Place, path: string): string {
  const callers =
    family === "firefox"
      ? { allowed_extensions: [FIREFOX_ID] }
      : { allowed_origins: CHROMIUM_ORIGINS };
  return JSON.stringify(
    { name: HOST_NAME, description: "Sluice", path, type: "stdio", ...callers },
    null,
    2,
  );
}

/** Tells each browser that has been run here how to start the host. Returns, for each, what stood in the way. */
export async function register(
  dataDir: string,
  install: Install,
  places: readonly Place[],
): Promise<Map<BrowserName, string | null>> {
  const files = browserFiles(dataDir);
  const { name, text } = hostScript(install);
  const script = join(files.folder, name);
  await keepFile(script, text, 0o700);
  await keepFile(files.launch, JSON.stringify(appCommand(install)));
  const enter = async (place: Place): Promise<null> => {
    const file =
      install.platform === "win32" ? join(files.folder, `${place.family}.json`) : place.entry;
    await keepFile(file, manifestOf(place, script));
    if (file !== place.entry)
      await registry("add", place.entry, "/ve", "/t", "REG_SZ", "/d", file, "/f");
    return null;
  };
  const obstacles = new Map<BrowserName, string | null>();
  for (const place of places.filter(({ profiles }) => existsSync(profiles))) {
    const obstacle = place.isSandboxed
      ? SANDBOXED
      : await enter(place).catch(
          (error: unknown) => `Sluice could not register with it: ${messageOf(error)}`,
        );
    if (obstacles.get(place.name) !== null) obstacles.set(place.name, obstacle);
  }
  return obstacles;
}

/** Takes back the entries that lead to this data folder, and leaves those of another Sluice. */
export async function unregister(
  dataDir: string,
  install: Install,
  places: readonly Place[],
): Promise<void> {
  const { folder, launch } = browserFiles(dataDir);
  const script = join(folder, hostScript(install).name);
  for (const place of places) {
    if (install.platform === "win32") {
      const isOwn = await registry("query", place.entry, "/d", "/f", folder).then(
        () => true,
        ignore,
      );
      if (isOwn) await registry("delete", place.entry, "/f");
    } else if (
      (await readFile(place.entry, "utf8").catch(ignore))?.includes(JSON.stringify(script))
    )
      await rm(place.entry);
  }
  for (const path of [script, launch]) await rm(path, { force: true });
}
