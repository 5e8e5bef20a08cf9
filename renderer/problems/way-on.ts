import { type Problem, recoveryFor } from "../../shared/problems";
import type { DialogRequest } from "../store/dialogs";

interface Detour {
  label: string;
  dialog: DialogRequest;
}

/** The dialog that mends what stopped a new link, where its server or the way there is at fault. */
export function detourFor(problem: Problem, onTrusted?: () => void): Detour | undefined {
  const { code, origin, fingerprint, message: reason } = problem;
  const { remedy } = recoveryFor(code);
  if (origin && fingerprint && (code === "certificate" || remedy === "trust-host")) {
    const label = code === "certificate" ? "View certificate" : "View host key";
    return { label, dialog: { kind: "certificate", origin, fingerprint, reason, onTrusted } };
  }
  if (remedy === "site-settings")
    return { label: "Site settings", dialog: { kind: "site", site: origin, reason } };
  if (remedy === "network-settings")
    return { label: "Network settings", dialog: { kind: "settings", page: "network" } };
  return undefined;
}

/** Whether a link that was refused may yet be the right one. */
export const hasWayOn = (problem: Problem): boolean =>
  problem.code === "sign-in" || detourFor(problem) !== undefined;
