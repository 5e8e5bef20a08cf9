import { chmod, cp, mkdir, mkdtemp, readdir, rm, symlink, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { at, capture, manifest } from "./run.mjs";
import { ELECTRON_LIBRARIES } from "./system.mjs";

const APP_DIR = "opt/Sluice";

export async function makeTarball(unpacked) {
  const { name, version } = manifest();
  const file = at(`release/${name}-${version}-linux-${process.arch}.tar.gz`);
  const neutral = [
    "--owner=0",
    "--group=0",
    "--mode=u+rw,go=rX",
    `--transform=s,^\\.,${name}-${version},`,
  ];
  await capture("tar", [...neutral, "-czf", file, "-C", unpacked, "."]);
  return file;
}

/** The package's files, as pairs of where each comes from and where it is installed. */
async function contents(unpacked) {
  const icons = await readdir(at("resources/icons/linux"));
  const icon = (size, type) => `usr/share/icons/hicolor/${size}/apps/sluice.${type}`;
  return [
    [unpacked, APP_DIR],
    [at("resources/linux/sluice.desktop"), "usr/share/applications/sluice.desktop"],
    [at("LICENSE"), "usr/share/doc/sluice/copyright"],
    [at("resources/icons/icon.svg"), icon("scalable", "svg")],
    ...icons.map((name) => [
      at(`resources/icons/linux/${name}`),
      icon(name.replace(".png", ""), "png"),
    ]),
  ];
}

function control(architecture, kibibytes) {
  const { name, version, author, description } = manifest();
  return Object.entries({
    Package: name,
    Version: version,
    Architecture: architecture,
    Maintainer: author,
    "Installed-Size": kibibytes,
    Depends: [...ELECTRON_LIBRARIES, "xdg-utils"].join(", "),
    Section: "net",
    Priority: "optional",
    Description: description,
  })
    .map(([field, value]) => `${field}: ${value}\n`)
    .join("");
}

/** It needs no install scripts: dpkg's triggers refresh the menus and the icon cache. */
export async function makeDeb(unpacked) {
  const { name, version } = manifest();
  const architecture = { x64: "amd64", arm: "armhf" }[process.arch] ?? process.arch;
  const file = at(`release/${name}_${version}_${architecture}.deb`);
  const root = await mkdtemp(at("release/.deb-"));
  try {
    for (const [from, to] of await contents(unpacked))
      await cp(from, join(root, to), { recursive: true });
    const command = join(root, "usr/bin/sluice");
    await mkdir(dirname(command));
    await symlink(`/${APP_DIR}/bin/sluice`, command);
    const kibibytes = parseInt(await capture("du", ["-sk", root]), 10);
    await mkdir(join(root, "DEBIAN"));
    await writeFile(join(root, "DEBIAN/control"), control(architecture, kibibytes));
    await capture("chmod", ["-R", "u+rw,go=rX,g-s", root]);
    // Chromium's sandbox needs this helper where user namespaces are restricted, as on Ubuntu.
    await chmod(join(root, APP_DIR, "chrome-sandbox"), 0o4755);
    await capture("dpkg-deb", ["--root-owner-group", "-Zgzip", "-z6", "--build", root, file]);
  } finally {
    await rm(root, { recursive: true, force: true });
  }
  return file;
}
