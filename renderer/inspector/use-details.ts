import { useEffect, useState } from "react";
import type { Download, DownloadDetails } from "../../shared/model";
import { call } from "../ipc";
import { useDialogs } from "../store/dialogs";

/** Asks again whenever the download changes or a dialog may have edited it, and never otherwise. */
export function useDetails(download: Download): DownloadDetails | undefined {
  const [details, setDetails] = useState<DownloadDetails>();
  const dialogs = useDialogs(({ stack }) => stack.length);
  useEffect(() => {
    // The call fails only for a download that is gone, and its inspector goes with it.
    call("details", download.id).then(setDetails, () => undefined);
  }, [download, dialogs]);
  return details?.download.id === download.id ? details : undefined;
}
