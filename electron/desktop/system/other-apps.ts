import { app } from "electron";
import type { OtherApp } from "../../../shared/ipc";
import { SluiceError } from "../../../shared/problems";
import { schemeOf } from "../../../shared/schemes";
import { openLink } from "./files";
import { forHandOver, mayHandOver } from "./hand-over";

export function otherAppFor(scheme: string): OtherApp {
  if (!mayHandOver(scheme)) return { kind: "barred" };
  const name = app.getApplicationNameForProtocol(`${scheme}://`).trim();
  if (!name) return { kind: "missing" };
  // Linux may give the name of a desktop entry's file, which is not one to show.
  return { kind: "found", name: name.endsWith(".desktop") ? null : name };
}

export async function openInOtherApp(given: string): Promise<void> {
  const link = forHandOver(given);
  const scheme = schemeOf(given);
  if (!link || !scheme)
    throw new SluiceError("bad-input", "Sluice does not hand such a link to other apps.");
  // Without an app of its own, `xdg-open` would give the link to a browser.
  if (otherAppFor(scheme).kind !== "found")
    throw new SluiceError("not-available", `No app on this computer opens ${scheme} links.`);
  if (!(await openLink(link)))
    throw new SluiceError("not-available", `The app for ${scheme} links could not be started.`);
}
