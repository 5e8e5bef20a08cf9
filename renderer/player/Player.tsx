import "./Player.css";
import { Cast, LoaderCircle, Play, X } from "lucide-react";
import { type ReactNode, useCallback, useState } from "react";
import type { Download } from "../../shared/model";
import { copyStreamLink, play } from "../commands/actions";
import { ChunkBar } from "../list/ChunkBar";
import { useDescription } from "../list/use-description";
import { attempt } from "../store/messages";
import { useDownload } from "../store/queue";
import { Button, IconButton } from "../ui/Button";
import { ErrorText } from "../ui/ErrorText";
import { kindOf } from "../ui/file-icons";
import { closePlayer, type Playing, usePlaying } from "./playing";
import { useEscape } from "./use-escape";
import { usePlayback } from "./use-playback";

const CANNOT_DECODE =
  "The built-in player cannot play this format. Open the stream link in VLC or mpv.";
const STREAM_ENDED = "Playback stopped, because the download did.";

const isSound = ({ name, video, contentType }: Download): boolean =>
  kindOf(name) === "Audio" ||
  video?.quality === "Audio only" ||
  (contentType?.startsWith("audio/") ?? false);

function Panel({ download, playing }: { download: Download; playing: Playing }): ReactNode {
  const { name, state } = download;
  const description = useDescription(download);
  const [media, setMedia] = useState<HTMLMediaElement | null>(null);
  const playback = usePlayback(media, playing);

  const isFed = ["active", "finishing", "done"].includes(state.kind);
  // Once the download has stopped under it, a failure is no fault of the format's.
  const [starvedIn, setStarvedIn] = useState<number>();
  if (!isFed && playback === "failed" && starvedIn !== playing.turn) setStarvedIn(playing.turn);
  const isStarved =
    playback === "failed"
      ? starvedIn === playing.turn
      : playback === "buffering" && state.kind === "paused";
  const trouble = isStarved ? STREAM_ENDED : playback === "failed" ? CANNOT_DECODE : null;

  const [opener] = useState(document.activeElement);
  const close = useCallback(() => {
    closePlayer();
    if (opener instanceof HTMLElement) opener.focus();
  }, [opener]);
  const [hasFocus, setHasFocus] = useState(false);
  useEscape(hasFocus, close);

  const copyLink = (): void => attempt(copyStreamLink(download));
  const Media = isSound(download) ? "audio" : "video";
  return (
    <section
      className="player"
      aria-label="Player"
      data-state={state.kind}
      data-playback={playback}
      tabIndex={-1}
      onFocus={() => setHasFocus(true)}
      onBlur={() => setHasFocus(false)}
    >
      <div className="player-head">
        <div className="player-words">
          <h2 className="clip" title={name}>
            <bdi>{name}</bdi>
          </h2>
          <span className="clip hint">{description}</span>
        </div>
        <p className="player-buffering" role="status">
          {playback === "buffering" && !trouble && (
            <>
              <LoaderCircle />
              Buffering…
            </>
          )}
        </p>
        {state.kind !== "done" && <ChunkBar download={download} />}
        <IconButton label="Copy stream link" icon={Cast} onClick={copyLink} />
        <IconButton label="Close player" icon={X} onClick={close} />
      </div>
      {trouble && (
        <div className="player-trouble">
          <ErrorText>{trouble}</ErrorText>
          {isStarved ? (
            <Button icon={Play} onClick={() => attempt(play(download))}>
              Resume and play
            </Button>
          ) : (
            <Button icon={Cast} onClick={copyLink}>
              Copy stream link
            </Button>
          )}
        </div>
      )}
      <Media
        ref={setMedia}
        aria-label={name}
        tabIndex={0}
        controls={playback !== "failed"}
        controlsList="nodownload noremoteplayback"
      />
    </section>
  );
}

/** Docked below the list, which stays in use. */
export function Player(): ReactNode {
  const playing = usePlaying((state) => state.playing);
  const download = useDownload(playing?.id ?? null);
  return playing && download && <Panel key={playing.id} download={download} playing={playing} />;
}
