import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { SluiceError } from "../../shared/problems";
import type { ScheduleRule } from "../../shared/schedule";
import type { SettingsPatch } from "../../shared/settings";
import { MiB } from "../../shared/units";
import { locale } from "../format";
import { useSettings } from "../store/desktop";
import { attempt } from "../store/messages";
import { Button, IconButton } from "../ui/Button";
import { Select } from "../ui/fields";
import { rateText, readRate } from "../ui/readers";
import { SavedInput, Setting } from "./controls";
import { save } from "./save";

const ACTIONS = [
  ["limit", "Limit speed"],
  ["run", "Run only"],
] as const;

const WEEK = [1, 2, 3, 4, 5, 6, 0];
const NEW_RULE: ScheduleRule = {
  action: "limit",
  days: [1, 2, 3, 4, 5],
  from: 9 * 60,
  to: 17 * 60,
  speedLimit: MiB,
};

/** The first of January 2023 was a Sunday. */
const dayName = (day: number, weekday: "long" | "narrow"): string =>
  new Date(2023, 0, 1 + day).toLocaleDateString(locale, { weekday });

const twoDigits = (value: number): string => String(value).padStart(2, "0");
const timeText = (minute: number): string =>
  `${twoDigits(Math.floor(minute / 60) % 24)}:${twoDigits(minute % 60)}`;

function readTime(text: string): number {
  const [hours, minutes] = text.split(":").map(Number);
  if (hours !== undefined && minutes !== undefined) return hours * 60 + minutes;
  throw new SluiceError("bad-input", "That time is not complete.");
}

interface RuleProps {
  rule: ScheduleRule;
  patchWith: (change: Partial<ScheduleRule>) => SettingsPatch;
  onRemove: () => void;
}

function Rule({ rule, patchWith, onRemove }: RuleProps): ReactNode {
  const { action, days, from, to, speedLimit } = rule;
  const change = (changes: Partial<ScheduleRule>): void => attempt(save(patchWith(changes)));
  const toggled = (day: number): number[] =>
    days.includes(day) ? days.filter((other) => other !== day) : [...days, day];
  return (
    <li className="rule">
      <div className="setting-control">
        <Select
          label="Action"
          value={action}
          options={ACTIONS}
          onChange={(next) => change({ action: next })}
        />
        {action === "limit" && (
          <SavedInput
            label="Limit"
            placeholder="None"
            value={rateText(speedLimit)}
            toPatch={(text) => patchWith({ speedLimit: readRate(text) })}
          />
        )}
        <span className="spring" />
        <IconButton label="Remove rule" icon={X} onClick={onRemove} />
      </div>
      <div className="setting-control">
        <fieldset className="days" aria-label="Days">
          {WEEK.map((day) => (
            <button
              key={day}
              type="button"
              aria-label={dayName(day, "long")}
              title={dayName(day, "long")}
              aria-pressed={days.includes(day)}
              onClick={() => change({ days: toggled(day) })}
            >
              {dayName(day, "narrow")}
            </button>
          ))}
        </fieldset>
        <SavedInput
          label="From"
          type="time"
          value={timeText(from)}
          toPatch={(text) => patchWith({ from: readTime(text) })}
        />
        to
        <SavedInput
          label="To"
          type="time"
          value={timeText(to)}
          toPatch={(text) => patchWith({ to: readTime(text) })}
        />
      </div>
    </li>
  );
}

export function ScheduleEditor(): ReactNode {
  const { schedule } = useSettings();
  return (
    <>
      <Setting
        label="Weekly schedule"
        hint="Limit the speed at set hours, or run only within them."
      >
        <Button icon={Plus} onClick={() => attempt(save({ schedule: [...schedule, NEW_RULE] }))}>
          Add rule
        </Button>
      </Setting>
      <ul className="stack" aria-label="Rules">
        {schedule.map((rule, index) => (
          <Rule
            key={index}
            rule={rule}
            patchWith={(change) => ({ schedule: schedule.with(index, { ...rule, ...change }) })}
            onRemove={() => attempt(save({ schedule: schedule.toSpliced(index, 1) }))}
          />
        ))}
      </ul>
    </>
  );
}
