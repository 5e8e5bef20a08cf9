import { useEffect, useRef, useState } from "react";
import type { Download, DownloadId } from "../../shared/model";
import { messageOf } from "../../shared/problems";
import type { AddRequest } from "../../shared/request";
import { call } from "../ipc";

export interface Preview {
  /** The link that has been asked for. */
  url?: string;
  /** As its server has answered. */
  download?: Download;
  error?: string;
}

interface Previewing extends Preview {
  start: (request: AddRequest) => void;
  /** Adds a request of the same link, as the download that has begun where that can be. */
  keep: (request: AddRequest) => Promise<DownloadId[]>;
}

const quietly = (work: Promise<unknown>): void => void work.catch(() => undefined);

/** A look at the file behind `url`. It is discarded when the link changes or the dialog closes. */
export function usePreview(url: string | undefined): Previewing {
  const [preview, setPreview] = useState<Preview>({});
  const started = useRef<Promise<DownloadId>>(undefined);

  function discard(): void {
    if (started.current) quietly(started.current.then((id) => call("discardPreview", id)));
    started.current = undefined;
  }
  useEffect(
    () => () => {
      discard();
      setPreview({});
    },
    [url],
  );

  return {
    ...(preview.url === url && preview),
    start(request) {
      discard();
      const own = (started.current = call("startPreview", request));
      const show = (found: Preview): void => {
        if (started.current === own) setPreview({ url: request.url, ...found });
      };
      show({});
      own
        .then((id) => call("previewOf", id))
        .then(
          (download) => show({ download }),
          (error: unknown) => show({ error: messageOf(error) }),
        );
    },
    async keep(request) {
      const id = await started.current?.catch(() => undefined);
      return id ? call("keepPreview", { id, request }) : call("add", [request]);
    },
  };
}
