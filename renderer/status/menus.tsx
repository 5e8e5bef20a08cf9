import { Gauge, Power } from "lucide-react";
import type { ReactNode } from "react";
import { MenuSection, Separator } from "react-aria-components";
import type { FinalAction } from "../../shared/ipc";
import { KiB, MiB } from "../../shared/units";
import { speed } from "../format";
import { call } from "../ipc";
import { useDesktop, useSettings } from "../store/desktop";
import { openDialog } from "../store/dialogs";
import { attempt } from "../store/messages";
import { Item, MenuButton } from "../ui/Menu";

const LIMITS = [0, 256 * KiB, MiB, 2 * MiB, 5 * MiB, 10 * MiB, 25 * MiB];

export function SpeedLimitMenu(): ReactNode {
  const { speedLimit } = useSettings();
  const limits = [...new Set([...LIMITS, speedLimit])].toSorted((a, b) => a - b);
  return (
    <MenuButton
      icon={Gauge}
      label={`Speed limit: ${speedLimit > 0 ? speed(speedLimit) : "off"}`}
      isLit={speedLimit > 0}
      placement="top end"
    >
      <MenuSection aria-label="Limits" selectionMode="single" selectedKeys={[String(speedLimit)]}>
        {limits.map((limit) => (
          <Item
            key={limit}
            id={String(limit)}
            label={limit > 0 ? speed(limit) : "No limit"}
            onAction={() => attempt(call("updateSettings", { speedLimit: limit }))}
          />
        ))}
      </MenuSection>
      <Separator />
      <Item label="Other…" onAction={() => openDialog({ kind: "settings", page: "speed" })} />
    </MenuButton>
  );
}

const FINAL_ACTIONS: [FinalAction, string][] = [
  ["nothing", "Do nothing"],
  ["quit", "Quit Sluice"],
  ["sleep", "Sleep"],
  ["shut-down", "Shut down"],
];

export function FinalActionMenu(): ReactNode {
  const chosen = useDesktop(({ finale }) => finale.action);
  return (
    <MenuButton
      icon={Power}
      label={`When done: ${chosen.replace("-", " ")}`}
      isLit={chosen !== "nothing"}
      placement="top end"
    >
      <MenuSection aria-label="Actions" selectionMode="single" selectedKeys={[chosen]}>
        {FINAL_ACTIONS.map(([action, label]) => (
          <Item
            key={action}
            id={action}
            label={label}
            onAction={() => attempt(call("setFinalAction", action))}
          />
        ))}
      </MenuSection>
    </MenuButton>
  );
}
