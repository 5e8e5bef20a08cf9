import type { ReactNode } from "react";
import { MAX_CONNECTIONS } from "../../shared/request";
import { MAX_PARALLEL } from "../../shared/settings";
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
        inputMode="numeric"
        value={String(parallel)}
        toPatch={(text) => ({ parallel: readWholeNumber(text, "This", MAX_PARALLEL) })}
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
