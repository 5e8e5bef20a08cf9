import "./StatusBar.css";
import { ArrowDown, CalendarClock } from "lucide-react";
import type { ReactNode } from "react";
import { number, speed } from "../format";
import { useSchedule } from "../list/use-description";
import { openDialog } from "../store/dialogs";
import { useQueue } from "../store/queue";
import { useSelection } from "../store/selection";
import { useSpeeds } from "../store/speeds";
import { Button } from "../ui/Button";
import { SpeedGraph } from "../ui/SpeedGraph";
import { FinalActionMenu, SpeedLimitMenu } from "./menus";

function TotalSpeed(): ReactNode {
  const rate = useQueue(({ activity }) => activity.speed);
  const samples = useSpeeds((speeds) => speeds.total);
  return (
    <>
      <span className="total-speed">
        <ArrowDown />
        {speed(rate)}
      </span>
      {samples.some((sample) => sample > 0) && <SpeedGraph samples={samples} />}
    </>
  );
}

function ScheduleNote(): ReactNode {
  const { running, speedLimit } = useSchedule();
  if (running && speedLimit === 0) return null;
  return (
    <Button
      look="quiet"
      icon={CalendarClock}
      onClick={() => openDialog({ kind: "settings", page: "speed" })}
    >
      {running ? `Scheduled limit: ${speed(speedLimit)}` : "Held by the schedule"}
    </Button>
  );
}

export function StatusBar(): ReactNode {
  const selected = useSelection((selection) => selection.selected.size);
  return (
    <footer className="status-bar">
      <TotalSpeed />
      <span className="spring clip">{selected > 1 && `${number(selected)} selected`}</span>
      <ScheduleNote />
      <FinalActionMenu />
      <SpeedLimitMenu />
    </footer>
  );
}
