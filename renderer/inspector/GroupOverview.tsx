import type { ReactNode } from "react";
import { count, number, percent } from "../format";
import { amountOf } from "../groups/describe-group";
import { useGroupDescription } from "../groups/use-group-description";
import { facts } from "../list/describe";
import { fractionOf, type GroupTotals, problemsIn, stateOf } from "../store/group-totals";
import { Fact } from "./Fact";
import { Speed } from "./Speed";

const CELLS = 48 * 6;

function breakdown(totals: GroupTotals): string {
  const { states, missing } = totals;
  const parts: [number, string][] = [
    [states.done - missing, "done"],
    [missing, "missing"],
    [states.active + states.finishing, "active"],
    [states.queued + states.waiting, "waiting"],
    [states.paused, "paused"],
    [problemsIn(totals), "with a problem"],
  ];
  return facts(...parts.map(([files, label]) => (files > 0 ? `${number(files)} ${label}` : "")));
}

export function GroupOverview({ totals }: { totals: GroupTotals }): ReactNode {
  const { group, walk, dir, files } = totals;
  const description = useGroupDescription(totals);
  const fraction = fractionOf(totals);
  return (
    <>
      <div className="figures" data-state={stateOf(totals)}>
        <figure>
          <figcaption>
            <span>{count(files, "file")}</span>
            {percent(fraction)}
          </figcaption>
          <div className="chunk-map" role="img" aria-label="How much has arrived">
            {Array.from({ length: CELLS }, (_, cell) => (
              <i key={cell} className={cell + 1 <= fraction * CELLS ? "full" : ""} />
            ))}
          </div>
        </figure>
        <Speed id={group.id} />
      </div>
      <dl className="facts">
        <Fact label="Status">{description}</Fact>
        <Fact label="Note">{walk?.notice}</Fact>
        <Fact label="Files">{breakdown(totals)}</Fact>
        <Fact label="Link">{group.url}</Fact>
        <Fact label="Folder">{dir}</Fact>
        <Fact label="Size">{amountOf({ ...totals, doneBytes: 0 })}</Fact>
        <Fact label="Looked through">{walk?.walk && count(walk.walk.listedFolders, "folder")}</Fact>
      </dl>
    </>
  );
}
