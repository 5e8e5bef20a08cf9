import "./settings.css";
import { Gauge, Globe, KeyRound, type LucideIcon, Puzzle, Settings2, Tags } from "lucide-react";
import type { ReactNode } from "react";
import { Tab, TabList, TabPanel, Tabs } from "react-aria-components";
import type { SettingsPage } from "../store/dialogs";
import { Dialog } from "../ui/Dialog";
import { BrowserPage } from "./BrowserPage";
import { CategoriesPage } from "./CategoriesPage";
import { GeneralPage } from "./GeneralPage";
import { NetworkPage } from "./NetworkPage";
import { SitesPage } from "./SitesPage";
import { SpeedPage } from "./SpeedPage";

const PAGES: [id: SettingsPage, label: string, icon: LucideIcon, content: () => ReactNode][] = [
  ["general", "General", Settings2, GeneralPage],
  ["speed", "Speed", Gauge, SpeedPage],
  ["categories", "Categories", Tags, CategoriesPage],
  ["network", "Network", Globe, NetworkPage],
  ["sites", "Sites", KeyRound, SitesPage],
  ["browser", "Browser", Puzzle, BrowserPage],
];

export function SettingsDialog({ page }: { page: SettingsPage }): ReactNode {
  return (
    <Dialog title="Settings" size="large">
      <Tabs className="settings" orientation="vertical" defaultSelectedKey={page}>
        <TabList aria-label="Pages" className="settings-pages">
          {PAGES.map(([id, label, Icon]) => (
            <Tab key={id} id={id} className="entry">
              <Icon />
              <span>{label}</span>
            </Tab>
          ))}
        </TabList>
        {PAGES.map(([id, , , Page]) => (
          <TabPanel key={id} id={id} className="settings-page">
            <Page />
          </TabPanel>
        ))}
      </Tabs>
    </Dialog>
  );
}
