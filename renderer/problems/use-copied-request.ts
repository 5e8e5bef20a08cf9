import { useEffect, useEffectEvent, useState } from "react";
import type { AddRequest } from "../../shared/request";
import { call } from "../ipc";
import { attempt } from "../store/messages";

const holdsSecrets = ({ url, headers, login, body }: AddRequest): boolean =>
  Boolean(headers?.length || login || new URL(url).password) || typeof body === "string";

/**
 * Looks at the clipboard now, and whenever the user comes back from fetching a link. A bare link
 * other than `oldLink` goes to `onLink`. One that brings cookies or a password is returned, not to be shown.
 */
export function useCopiedRequest(
  oldLink: string,
  onLink: (link: string) => void,
): AddRequest | null {
  const [withSecrets, setWithSecrets] = useState<AddRequest | null>(null);
  const offer = useEffectEvent((request: AddRequest | null) => {
    // Copying something else, such as the password for the link, leaves the offer standing.
    if (!request) return;
    const isSecret = holdsSecrets(request);
    setWithSecrets(isSecret ? request : null);
    if (!isSecret && request.url !== oldLink) onLink(request.url);
  });
  useEffect(() => {
    const look = (): void => attempt(call("copiedRequest").then((request) => offer(request)));
    look();
    window.addEventListener("focus", look);
    return () => window.removeEventListener("focus", look);
  }, []);
  return withSecrets;
}
