import "./Inspector.css";
import { X } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { Tab, TabList, TabPanel, Tabs } from "react-aria-components";
import type { Download } from "../../shared/model";
import { focusList, rowElementId } from "../list/row-layout";
import type { GroupTotals } from "../store/group-totals";
import { toggleInspector } from "../store/preferences";
import { useDownload, useGroupTotals } from "../store/queue";
import { useSelection } from "../store/selection";
import { IconButton } from "../ui/Button";
import { GroupOverview } from "./GroupOverview";
import { History } from "./History";
import { Integrity } from "./Integrity";
import { Network } from "./Network";
import { Overview } from "./Overview";
import { useDetails } from "./use-details";

function Panels({ download }: { download: Download }): ReactNode {
  const details = useDetails(download);
  return (
    <>
      <TabPanel id="overview" className="panel">
        {details && <Overview download={download} details={details} />}
      </TabPanel>
      <TabPanel id="network" className="panel">
        {details && <Network details={details} />}
      </TabPanel>
      <TabPanel id="checksum" className="panel">
        {details && <Integrity key={download.id} download={download} details={details} />}
      </TabPanel>
      <TabPanel id="history" className="panel">
        {details && <History details={details} />}
      </TabPanel>
    </>
  );
}

function WalkHistory({ walk }: { walk: Download }): ReactNode {
  const details = useDetails(walk);
  return details && <History details={details} />;
}

function GroupPanels({ totals }: { totals: GroupTotals }): ReactNode {
  return (
    <>
      <TabPanel id="overview" className="panel">
        <GroupOverview totals={totals} />
      </TabPanel>
      {totals.walk && (
        <TabPanel id="history" className="panel">
          <WalkHistory walk={totals.walk} />
        </TabPanel>
      )}
    </>
  );
}

/** The inspector opens over the lower rows, of which the chosen one may be. */
function keepRowInView(): void {
  const { cursor } = useSelection.getState();
  if (cursor) document.getElementById(rowElementId(cursor))?.scrollIntoView({ block: "nearest" });
}

export function Inspector(): ReactNode {
  const id = useSelection(({ selected }) =>
    selected.size === 1 ? ([...selected][0] ?? null) : null,
  );
  const download = useDownload(id);
  const totals = useGroupTotals(id);
  useEffect(keepRowInView, []);
  return (
    <section
      className="inspector"
      aria-label="Details"
      onKeyDown={({ key }) => key === "Escape" && focusList()}
    >
      {/* A group has other tabs, so the chosen one may not be there. */}
      <Tabs key={totals?.group.kind} className="inspector-tabs">
        <div className="inspector-head">
          {download && (
            <TabList aria-label="Details" className="tab-list">
              <Tab id="overview">Overview</Tab>
              <Tab id="network">Connections</Tab>
              <Tab id="checksum">Checksum</Tab>
              <Tab id="history">History</Tab>
            </TabList>
          )}
          {totals && (
            <TabList aria-label="Details" className="tab-list">
              <Tab id="overview">Overview</Tab>
              {totals.walk && <Tab id="history">History</Tab>}
            </TabList>
          )}
          <h2 className="spring clip">
            <bdi>{download?.name ?? totals?.group.name ?? "Details"}</bdi>
          </h2>
          <IconButton label="Close details" icon={X} onClick={toggleInspector} />
        </div>
        {download ? (
          <Panels download={download} />
        ) : totals ? (
          <GroupPanels totals={totals} />
        ) : (
          <p className="panel unchosen">Select one download to see its details.</p>
        )}
      </Tabs>
    </section>
  );
}
