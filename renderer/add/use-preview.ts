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

interface Previewing {
  preview: Preview;
  start: (request: AddRequest) => void;
  discard: () => void;
  id: () => Promise<DownloadId | undefined>;
}

const ignore = (): undefined => undefined;

/** A look at the file behind one link. It lasts while that is among `requests`, since it may have spent the link. */
export function usePreview(requests: readonly AddRequest[]): Previewing {
  const [preview, setPreview] = useState<Preview>({});
  const started = useRef<Promise<DownloadId>>(undefined);
  const isListed = preview.url !== undefined && requests.some(({ url }) => url === preview.url);

  function discard(): void {
    started.current?.then((id) => call("discardPreview", id)).catch(ignore);
    started.current = undefined;
    setPreview({});
  }
  useEffect(() => (isListed ? discard : undefined), [isListed]);

  return {
    preview: isListed ? preview : {},
    discard,
    id: async () => started.current?.catch(ignore),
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
  };
}
