import type { ReactNode } from "react";
import { MAX_CONNECTIONS } from "../../shared/request";
import { DEFAULT_SLOTS, MAX_PARALLEL } from "../../shared/settings";
import { useSettings } from "../store/desktop";
import { rateText, readRate, readWholeNumber } from "../ui/readers";
import { TextSetting } from "./controls";
import { ScheduleEditor } from "./ScheduleEditor";

export function SpeedPage(): ReactNode {
  const { parallel, connections, speedLimit } = useSettings();
  return (
    <>
      <TextSetting
        label="Downloads at once"
        hint={`Leave it empty for ${DEFAULT_SLOTS} large files, with small ones beside them.`}
        placeholder="Automatic"
        inputMode="numeric"
        value={parallel ? String(parallel) : ""}
        toPatch={(text) => ({
          parallel: text.trim() ? readWholeNumber(text, "This", MAX_PARALLEL) : 0,
        })}
      />
      <TextSetting
        label="Connections per download"
        hint="At most. Sluice uses fewer when more would bring nothing."
        inputMode="numeric"
        value={String(connections)}
        toPatch={(text) => ({ connections: readWholeNumber(text, "This", MAX_CONNECTIONS) })}
      />
      <TextSetting
        label="Speed limit"
        hint="For all downloads together, such as 500K or 2M."
        placeholder="None"
        value={rateText(speedLimit)}
        toPatch={(text) => ({ speedLimit: readRate(text) })}
      />
      <ScheduleEditor />
    </>
  );
}
