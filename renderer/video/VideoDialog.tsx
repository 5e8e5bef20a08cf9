import "./VideoDialog.css";
import { type ReactNode, useState } from "react";
import { formatClock } from "../../shared/format";
import type { VideoChoice, VideoOffer } from "../../shared/video";
import { call } from "../ipc";
import type { VideoSubject } from "../store/dialogs";
import { useDownload } from "../store/queue";
import { reveal } from "../store/selection";
import { Button } from "../ui/Button";
import { FormDialog } from "../ui/Dialog";
import { ErrorText } from "../ui/ErrorText";
import { useAnswer } from "../ui/use-answer";
import { type Change, changeChoice, changeFor } from "./actions";
import { ChoiceFields } from "./ChoiceFields";
import { isFree, menuOf, type VideoMenu } from "./menu";
import { choiceOf, hasSameTracks, isComplete, type Picks, picksOf } from "./picks";

interface Reading {
  offer: VideoOffer;
  menu: VideoMenu;
  /** The choice so far. */
  before: VideoChoice;
}

async function read(subject: VideoSubject): Promise<Reading> {
  if ("request" in subject) {
    const offer = await call("listVideo", subject.request);
    return { offer, menu: menuOf(offer), before: subject.request.video ?? {} };
  }
  const { id } = subject.download;
  const offer = subject.offer ?? (await call("listVideo", id));
  const { choices } = await call("details", id);
  return { offer, menu: menuOf(offer), before: choices.video ?? {} };
}

const WORDS: Record<Change | "limit", { submit: string; outlook: string }> = {
  switch: { submit: "Switch", outlook: "What has arrived is kept where it fits the new choice." },
  add: {
    submit: "Download this too",
    outlook: "This one has finished and is kept. Another choice becomes a new download.",
  },
  limit: { submit: "Set length", outlook: "The length counts from the start of the recording." },
  "record-anew": {
    submit: "Record this instead",
    outlook: "What has been recorded so far is saved, and a new recording begins.",
  },
};

function lengthOf({ isLive, seconds }: VideoOffer): string {
  return isLive ? "Live" : seconds === null ? "" : formatClock(seconds);
}

/** Why some picks cannot be downloaded. */
function obstacleIn(menu: VideoMenu): string {
  if (menu.sounds.some(isFree)) return "Tick at least one sound track.";
  return "This video is locked by DRM, which Sluice does not undo.";
}

/** The picture, sound and subtitles of a link that is being added, or of a video in the list. */
export function VideoDialog({ subject }: { subject: VideoSubject }): ReactNode {
  const given = "download" in subject ? subject.download : undefined;
  const download = useDownload(given?.id ?? null) ?? given;
  const { value: reading, error } = useAnswer(read, subject);
  const [edited, setEdited] = useState<Picks>();
  const first = reading && picksOf(reading.menu, reading.before);
  const picks = edited ?? first;
  const isLive = reading?.offer.isLive ?? download?.video?.isLive ?? false;
  const keepsTracks = !first || !picks || hasSameTracks(first, picks);
  const isChanged = !keepsTracks || picks?.minutes !== first?.minutes;
  const isReady = !!reading && !!picks && isComplete(reading.menu, picks);
  const change = download && changeFor(download, keepsTracks);
  const words = change && WORDS[change === "switch" && isLive && keepsTracks ? "limit" : change];

  const isUntouched = !isChanged && download?.state.kind === "active";
  const outlook = isUntouched
    ? `${isLive ? "Recording" : "Downloading"} has begun, with what is ticked.`
    : words?.outlook;

  async function submit(submitter: string | null): Promise<void> {
    if (!reading || !picks) return;
    const video = choiceOf(reading.menu, reading.before, picks);
    if ("download" in subject) return changeChoice(subject.download, video, keepsTracks);
    const paused = submitter === "paused";
    reveal(await call("add", [{ ...subject.request, video, ...(paused && { paused }) }]));
    subject.onAdded();
  }

  return (
    <FormDialog
      title="Choose quality"
      submitLabel={words?.submit ?? (isLive ? "Record" : "Download")}
      cancelLabel={download && "Keep as it is"}
      canSubmit={isReady && (isChanged || !download || download.missing)}
      onSubmit={submit}
      extras={
        !download && (
          <Button type="submit" value="paused" disabled={!isReady}>
            Add paused
          </Button>
        )
      }
    >
      {reading && picks && (
        <>
          <p className="video-heading">
            <bdi className="clip">{reading.offer.name}</bdi>
            <span className="hint">{lengthOf(reading.offer)}</span>
          </p>
          <ChoiceFields menu={reading.menu} isLive={isLive} picks={picks} onChange={setEdited} />
        </>
      )}
      <ErrorText>{error ?? null}</ErrorText>
      <p className="hint video-outlook" role="status">
        {!reading && !error && "Reading the choices…"}
        {reading && (isReady ? outlook : obstacleIn(reading.menu))}
      </p>
    </FormDialog>
  );
}
