import type { Link } from "../protocols/protocol";
import type { DownloadRecord } from "../store/record";

/** How a download asks for `url`. The protocol sees to it that each secret goes only where it is meant for. */
export function linkOf({ url: own, secrets, choices, group }: DownloadRecord, url: string): Link {
  const { headers, logins, proxy } = secrets;
  return {
    url,
    home: new URL(own),
    listedBy: group?.kind === "metalink" ? group.url : undefined,
    headers,
    logins,
    usesNetrc: !choices.noNetrc,
    proxy,
    session: null,
    isResuming: false,
  };
}
