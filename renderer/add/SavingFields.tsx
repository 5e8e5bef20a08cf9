import type { ReactNode } from "react";
import { SAVING_SWITCHES, type SavingSwitch } from "../settings/saving-switches";
import { useSettings } from "../store/desktop";
import { Checkbox } from "../ui/fields";

/** Only the switches that the user has touched; the engine takes the rest from the settings. */
export type Saving = Partial<Record<SavingSwitch, boolean>>;

interface SavingFieldsProps {
  value: Saving;
  onChange: (value: Saving) => void;
}

export function SavingFields({ value, onChange }: SavingFieldsProps): ReactNode {
  const settings = useSettings();
  return (
    <div className="saving">
      {SAVING_SWITCHES.map(({ name, label }) => (
        <Checkbox
          key={name}
          label={label}
          checked={value[name] ?? settings[name]}
          onChange={(checked) => onChange({ ...value, [name]: checked })}
        />
      ))}
    </div>
  );
}
