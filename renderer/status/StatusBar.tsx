import "./StatusBar.css";
import { ArrowDown, CalendarClock } from "lucide-react";
import type { ReactNode } from "react";
import { speed, weekMoment } from "../format";
import { useSchedule } from "../list/use-description";
import { openDialog } from "../store/dialogs";
import { useQueue } from "../store/queue";
import { useSpeeds } from "../store/speeds";
import { Button } from "../ui/Button";
import { SpeedGraph } from "../ui/SpeedGraph";
import { FinalActionMenu, SpeedLimitMenu } from "./menus";
import { SelectionBar } from "./SelectionBar";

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
  const { hold, speedLimit } = useSchedule();
  if (!hold && speedLimit === 0) return null;
  const held = hold?.until ? `Held until ${weekMoment(hold.until)}` : "Held by the schedule";
  const note = hold ? held : `Scheduled limit: ${speed(speedLimit)}`;
  return (
    <Button
      look="quiet"
      icon={CalendarClock}
      title={note}
      onClick={() => openDialog({ kind: "settings", page: "speed" })}
    >
      {note}
    </Button>
  );
}

export function StatusBar(): ReactNode {
  return (
    <footer className="status-bar">
      <TotalSpeed />
      <span className="spring" />
      <SelectionBar />
      <ScheduleNote />
      <FinalActionMenu />
      <SpeedLimitMenu />
    </footer>
  );
}
