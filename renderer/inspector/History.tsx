import type { ReactNode } from "react";
import type { DownloadDetails } from "../../shared/model";
import { exactMoment } from "../format";

/** The latest first. The engine notes only what was out of the ordinary. */
export function History({ details }: { details: DownloadDetails }): ReactNode {
  const { createdAt, state } = details.download;
  const entries = [{ at: createdAt, text: "Added." }, ...details.history];
  if (state.kind === "done") entries.push({ at: state.at, text: "Finished." });
  entries.sort((a, b) => a.at - b.at).reverse();
  return (
    <ol className="history">
      {entries.map(({ at, text }, index) => (
        <li key={index}>
          <time>{exactMoment(at)}</time>
          {text}
        </li>
      ))}
    </ol>
  );
}
