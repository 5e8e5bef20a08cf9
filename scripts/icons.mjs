// Draws the PNG icons from their SVG sources. Run it after changing one, and commit the result.
import { mkdirSync } from "node:fs";
import { at, capture, main } from "./lib/run.mjs";
import { ensureSystem } from "./lib/system.mjs";

const ICONS = [
  ["icon.svg", "icon.png", 1024],
  ["icon.svg", "tray.png", 32],
  ["icon.svg", "tray@2x.png", 64],
  ["tray.svg", "trayTemplate.png", 16],
  ["tray.svg", "trayTemplate@2x.png", 32],
  ...[32, 48, 128, 256, 512].map((size) => ["icon.svg", `linux/${size}x${size}.png`, size]),
];

await main(async () => {
  await ensureSystem({ commands: ["rsvg-convert"] });
  const cwd = at("resources/icons");
  mkdirSync(`${cwd}/linux`, { recursive: true });
  for (const [source, target, size] of ICONS) {
    await capture("rsvg-convert", [`--width=${size}`, `--output=${target}`, source], { cwd });
  }
});
