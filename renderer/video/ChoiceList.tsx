import "./ChoiceList.css";
import { Lock } from "lucide-react";
import { type ReactNode, useId } from "react";
import { bytes } from "../format";
import type { Entry } from "./menu";

interface ChoiceListProps {
  legend: string;
  type: "radio" | "checkbox";
  entries: readonly Entry[];
  ticked: readonly string[];
  /** The keys come in the order of `entries`. */
  onChange: (ticked: string[]) => void;
  autoFocus?: boolean;
}

function Aside({ entry: { drm, size } }: { entry: Entry }): ReactNode {
  if (drm === null) return size !== null && <span className="aside">about {bytes(size)}</span>;
  return (
    <span className="aside">
      <Lock />
      <span className="clip">Locked by {drm}</span>
    </span>
  );
}

export function ChoiceList(props: ChoiceListProps): ReactNode {
  const { legend, type, entries, ticked, onChange, autoFocus } = props;
  const group = useId();
  function change(changed: string, isOn: boolean): void {
    const stays = (key: string): boolean => type === "checkbox" && ticked.includes(key);
    onChange(entries.map(({ key }) => key).filter((key) => (key === changed ? isOn : stays(key))));
  }
  return (
    <fieldset className="choice-list">
      <legend>{legend}</legend>
      <div>
        {entries.map((entry) => (
          <label key={entry.key}>
            <input
              type={type}
              name={group}
              checked={ticked.includes(entry.key)}
              disabled={entry.drm !== null}
              autoFocus={autoFocus && ticked[0] === entry.key}
              onChange={({ target }) => change(entry.key, target.checked)}
            />
            <bdi className="name clip">{entry.name}</bdi>
            <span className="spring clip hint">{entry.detail}</span>
            <Aside entry={entry} />
          </label>
        ))}
      </div>
    </fieldset>
  );
}
