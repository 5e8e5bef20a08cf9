import type { ReactNode } from "react";
import type { DownloadDetails, SourceDetails } from "../../shared/model";
import { bytes, speed } from "../format";

function verdict({ status, speed: rate, reason }: SourceDetails): string {
  if (status === "dropped") return reason ? `Dropped: ${reason}` : "Dropped";
  if (status === "untried") return "Not tried yet";
  return rate > 0 ? speed(rate) : "Trusted";
}

export function Network({ details }: { details: DownloadDetails }): ReactNode {
  const { connections, sources, redirects } = details;
  const isVideo = details.download.video !== null;
  const fastest = Math.max(1, ...connections.map((connection) => connection.speed));
  return (
    <div className="network">
      <div>
        <h3>Connections</h3>
        {connections.length === 0 && <p className="hint">None is open.</p>}
        <ul aria-label="Connections">
          {connections
            .toSorted((a, b) => a.position - b.position)
            .map(({ id, host, position, speed: rate }) => (
              <li key={id} className="connection">
                <span className="clip">{host}</span>
                <span className="figure">{!isVideo && `at ${bytes(position)}`}</span>
                <span className="gauge">
                  <i style={{ width: `${(rate / fastest) * 100}%` }} />
                </span>
                <span className="figure">{speed(rate)}</span>
              </li>
            ))}
        </ul>
      </div>
      <div>
        <h3>{isVideo ? "Manifest" : "Sources"}</h3>
        <ul aria-label={isVideo ? "Manifest" : "Sources"}>
          {sources.map((source, index) => (
            <li key={index} className={`source ${source.status}`}>
              <span className="clip" title={source.url}>
                {source.url}
              </span>
              {!isVideo && <span className="figure">{verdict(source)}</span>}
            </li>
          ))}
        </ul>
        {redirects.length > 0 && <h3>Redirects</h3>}
        <ol aria-label="Redirects">
          {redirects.map((url, index) => (
            <li key={index} className="clip" title={url}>
              → {url}
            </li>
          ))}
        </ol>
      </div>
    </div>
  );
}
