import "./PlayerDialog.css";
import { Cast } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Download } from "../../shared/model";
import { copyStreamLink } from "../commands/actions";
import { ChunkBar } from "../list/ChunkBar";
import { useDescription } from "../list/use-description";
import { attempt } from "../store/messages";
import { useDownload } from "../store/queue";
import { Button } from "../ui/Button";
import { Dialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { kindOf } from "../ui/file-icons";

const CANNOT_DECODE =
  "The built-in player cannot play this format. Open the stream link in VLC or mpv.";
const STREAM_ENDED = "Playback stopped, because the download did.";

/** Space and the arrow keys then work at once. */
const takeFocus = (media: HTMLElement | null): void => media?.focus();

export function PlayerDialog(props: { download: Download; source: string }): ReactNode {
  const download = useDownload(props.download.id) ?? props.download;
  const { name, contentType, video, state } = download;
  const description = useDescription(download);
  const [failed, setFailed] = useState(false);
  const isSound =
    kindOf(name) === "Audio" ||
    video?.quality === "Audio only" ||
    (contentType?.startsWith("audio/") ?? false);
  const Media = isSound ? "audio" : "video";
  const isFed = ["active", "finishing", "done"].includes(state.kind);
  return (
    <Dialog title={name} size={isSound ? "medium" : "large"}>
      <div className="dialog-body">
        <Media
          ref={takeFocus}
          className="player"
          src={props.source}
          controls
          controlsList="nodownload noremoteplayback"
          autoPlay
          onError={() => setFailed(true)}
        />
        <ErrorText>{failed ? (isFed ? CANNOT_DECODE : STREAM_ENDED) : null}</ErrorText>
      </div>
      <div className="dialog-buttons player-status" data-state={state.kind}>
        {state.kind !== "done" && <ChunkBar download={download} />}
        <span className="spring clip hint">{description}</span>
        <Button icon={Cast} onClick={() => attempt(copyStreamLink(download))}>
          Copy stream link
        </Button>
      </div>
    </Dialog>
  );
}
