import type { Settings } from "../../shared/settings";
import type { Engine } from "../engine/api";

/** Calls `apply` now, and whenever one of `keys` changes. */
export function followSettings(
  engine: Engine,
  keys: readonly (keyof Settings)[],
  apply: (settings: Settings) => void,
): void {
  let known = engine.settings();
  engine.onSettings((settings) => {
    const changed = keys.some((key) => settings[key] !== known[key]);
    known = settings;
    if (changed) apply(settings);
  });
  apply(known);
}
