import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { SetupError, capture, say } from "./run.mjs";

/** The Debian package of each command whose name differs from it. */
const PACKAGES = {
  Xvfb: "xvfb",
  nginx: "nginx-light",
  aria2c: "aria2",
  apache2: "apache2-bin",
  sshd: "openssh-server",
  sftp: "openssh-client",
  losetup: "mount",
  "mkfs.exfat": "exfatprogs",
  "mount.exfat-fuse": "exfat-fuse",
  mkntfs: "ntfs-3g",
  mcs: "mono-mcs",
  mono: "mono-runtime",
  "rsvg-convert": "librsvg2-bin",
};

/** What Electron loads. Newer releases of Debian and Ubuntu add `t64` to some names. */
export const ELECTRON_LIBRARIES = [
  "libgtk-3-0t64 | libgtk-3-0",
  "libasound2t64 | libasound2",
  "libnss3",
  "libgbm1",
  "libxss1",
  "libxtst6",
  "libnotify4",
  "libsecret-1-0",
];

export const programFile = (platform, name) => (platform === "win32" ? `${name}.exe` : name);

/** Where a command is, if anywhere. Debian keeps `/usr/sbin` off an ordinary user's path. */
export function findCommand(name) {
  const file = programFile(process.platform, name);
  const dirs = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return dirs.map((dir) => join(dir, file)).find((path) => existsSync(path));
}

export const isRoot = () => process.getuid?.() === 0;

/** Installs Debian packages as root; anyone else is told what to run. */
async function install(packages) {
  const names = packages.map((choice) => choice.split(" | ").at(-1)).join(" ");
  if (!findCommand("apt-get")) {
    throw new SetupError(`Install your system's packages for: ${names}. Then try again.`);
  }
  const satisfy = ["satisfy", "-y", "--no-install-recommends"];
  if (!isRoot()) {
    const command = `sudo apt-get update && sudo apt-get ${satisfy.join(" ")} '${packages.join(", ")}'`;
    throw new SetupError(
      `Some system packages are missing. Run this, then try again:\n\n  ${command}\n`,
    );
  }
  say(`Installing system packages: ${names}`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  // One unreachable source fails the update, yet the others may hold all that is needed.
  await capture("apt-get", ["update"], { env }).catch((error) => say(error.message));
  await capture("apt-get", ["-o", "DPkg::Lock::Timeout=300", ...satisfy, ...packages], { env });
}

async function lacksLibraries(binary) {
  if (process.platform !== "linux" || !findCommand("ldd")) return false;
  // ldd refuses a script that wraps the binary, and then there is nothing to learn.
  return (await capture("ldd", [binary]).catch(() => "")).includes("not found");
}

/**
 * Sees to it that some commands and Debian font packages exist, and that Electron finds its libraries.
 * @param {{ commands?: string[], fonts?: string[], electron?: string }} needs
 */
export async function ensureSystem({ commands = [], fonts = [], electron }) {
  const missing = commands
    .filter((name) => !findCommand(name))
    .map((name) => PACKAGES[name] ?? name);
  if (findCommand("apt-get"))
    missing.push(...fonts.filter((name) => !existsSync(`/var/lib/dpkg/info/${name}.list`)));
  if (electron && (await lacksLibraries(electron))) missing.push(...ELECTRON_LIBRARIES);
  if (missing.length > 0) await install(missing);
}
