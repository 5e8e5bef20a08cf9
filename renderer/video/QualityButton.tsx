import "./QualityButton.css";
import { ChevronDown } from "lucide-react";
import type { ReactNode } from "react";
import type { Download } from "../../shared/model";
import { runFirst } from "../commands/command";
import { COMMANDS } from "../commands/commands";

/** Shows a video's quality in its row, and leads to the others. */
export function QualityButton(props: { download: Download; tabIndex: number }): ReactNode {
  const { download, tabIndex } = props;
  const quality = download.video?.quality;
  if (!quality && download.state.kind === "done") return null;
  return (
    <button
      type="button"
      className="quality-button"
      aria-label={quality ? `Quality: ${quality}` : "Quality"}
      aria-haspopup="dialog"
      title="Choose picture, sound and subtitles"
      tabIndex={tabIndex}
      onClick={() => runFirst([COMMANDS.chooseQuality], [download])}
      onDoubleClick={(event) => event.stopPropagation()}
    >
      {quality || "Quality"}
      <ChevronDown />
    </button>
  );
}
