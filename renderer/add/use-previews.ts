import { useEffect, useState } from "react";
import type { Download, DownloadId } from "../../shared/model";
import { messageOf } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { SECOND } from "../../shared/units";
import { call } from "../ipc";

/** Empty until the server has answered. */
export interface Preview {
  download?: Download;
  error?: string;
}

interface Previews {
  byLink: ReadonlyMap<string, Preview>;
  start: (request: AddRequest) => void;
  discard: (link: string) => void;
  ids: () => Promise<DownloadId[]>;
}

const ignore = (): undefined => undefined;

const discardOne = (id: Promise<DownloadId> | undefined): void =>
  void id?.then((known) => call("discardPreview", known)).catch(ignore);

/** One that waits tries again by itself, and is followed until it is discarded. */
async function follow(id: DownloadId, show: (preview: Preview) => void): Promise<void> {
  const download = await call("previewOf", id);
  show({ download });
  if (download.state.kind !== "waiting") return;
  await new Promise((resolve) => setTimeout(resolve, SECOND));
  return follow(id, show);
}

/** Looks at the files behind links. Each may have spent its link, so it outlasts any edit, until the dialog closes. */
export function usePreviews(): Previews {
  const [byLink, setByLink] = useState<ReadonlyMap<string, Preview>>(new Map());
  const [started] = useState(() => new Map<string, Promise<DownloadId>>());
  useEffect(
    () => () => {
      for (const id of started.values()) discardOne(id);
      started.clear();
    },
    [started],
  );

  function discard(link: string): void {
    discardOne(started.get(link));
    started.delete(link);
    setByLink((all) => new Map([...all].filter(([url]) => url !== link)));
  }

  return {
    byLink,
    discard,
    ids: async () =>
      (await Promise.all([...started.values()].map((id) => id.catch(() => [])))).flat(),
    start(request) {
      const { url } = request;
      discard(url);
      const own = call("startPreview", request);
      started.set(url, own);
      const show = (preview: Preview): void => {
        if (started.get(url) === own) setByLink((all) => new Map(all).set(url, preview));
      };
      show({});
      own
        .then((id) => follow(id, show))
        .catch((error: unknown) => show({ error: messageOf(error) }));
    },
  };
}
