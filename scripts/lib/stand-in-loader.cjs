// Does for the stand-in what Electron's default app does: `electron PATH` runs the app at PATH.
const { readFileSync, statSync } = require("node:fs");
const path = require("node:path");
const { app } = require("electron");

const args = process.argv.slice(1);
const isRequire = (arg) => arg === "-r" || arg === "--require";
const target = path.resolve(
  args.find((arg, i) => !arg.startsWith("-") && !isRequire(args[i - 1])) ?? ".",
);

Object.defineProperty(process, "defaultApp", { value: true, enumerable: true });
for (const [i, arg] of args.entries()) if (isRequire(arg)) require(path.resolve(args[i + 1]));

if (statSync(target).isDirectory()) {
  const manifest = JSON.parse(readFileSync(path.join(target, "package.json"), "utf8"));
  app.setName(manifest.productName ?? manifest.name);
  app.setVersion(manifest.version);
  app.setDesktopName(manifest.desktopName ?? `${manifest.name}.desktop`);
  app.setAppPath(target);
  require(path.join(target, manifest.main));
} else {
  require(target);
}
