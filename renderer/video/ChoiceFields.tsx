import type { ReactNode } from "react";
import { TextField } from "../ui/fields";
import { ChoiceList } from "./ChoiceList";
import type { Entry, VideoMenu } from "./menu";
import type { Picks } from "./picks";

/** No picture has an empty id. */
const NO_PICTURE = "";

function audioOnly({ sounds }: VideoMenu, picks: Picks): Entry {
  const heard = sounds.filter(({ key }) => picks.sounds.includes(key));
  const size = heard.reduce((sum, sound) => sum + (sound.size ?? NaN), 0) || null;
  return { key: NO_PICTURE, name: "Audio only", detail: "", size, drm: null, isChosen: false };
}

interface ChoiceFieldsProps {
  menu: VideoMenu;
  isLive: boolean;
  picks: Picks;
  onChange: (picks: Picks) => void;
}

export function ChoiceFields({ menu, isLive, picks, onChange }: ChoiceFieldsProps): ReactNode {
  const { pictures, sounds, subtitles, hasAudioOnly } = menu;
  const listsSounds = sounds.length > 1 || sounds.some(({ drm }) => drm || pictures.length === 0);
  return (
    <>
      {pictures.length > 0 && (
        <ChoiceList
          legend="Picture"
          type="radio"
          autoFocus
          entries={hasAudioOnly ? [...pictures, audioOnly(menu, picks)] : pictures}
          ticked={[picks.picture ?? NO_PICTURE]}
          onChange={([key]) => onChange({ ...picks, picture: key || null })}
        />
      )}
      {(listsSounds || subtitles.length > 0) && (
        <div className="columns">
          {listsSounds && (
            <ChoiceList
              legend="Sound"
              type="checkbox"
              autoFocus={pictures.length === 0}
              entries={sounds}
              ticked={picks.sounds}
              onChange={(keys) => onChange({ ...picks, sounds: keys })}
            />
          )}
          {subtitles.length > 0 && (
            <ChoiceList
              legend="Subtitles, as separate files"
              type="checkbox"
              entries={subtitles}
              ticked={picks.subtitles}
              onChange={(keys) => onChange({ ...picks, subtitles: keys })}
            />
          )}
        </div>
      )}
      {isLive && (
        <TextField
          label="Length in minutes"
          placeholder="Until the stream ends, or you stop it"
          inputMode="decimal"
          value={picks.minutes}
          onChange={(minutes) => onChange({ ...picks, minutes })}
        />
      )}
    </>
  );
}
