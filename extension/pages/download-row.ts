import type { BrowserRow } from "../../shared/browser";
import { formatBytes, formatSpeed } from "../../shared/format";
import { ask, onPress } from "./ask";
import { type View, make, say } from "./dom";

function statusOf({ state, size, doneBytes, speed }: BrowserRow): string {
  if ("problem" in state) return state.problem.message;
  const amount = formatBytes(doneBytes) + (size === null ? "" : ` of ${formatBytes(size)}`);
  if (state.kind === "active") return `${amount} · ${formatSpeed(speed)}`;
  if (state.kind === "paused") return `Paused · ${amount}`;
  return state.kind === "queued" ? "In line" : "Finishing";
}

export function downloadRow({ id }: BrowserRow): View<BrowserRow> {
  const name = make("button", "name clip");
  const fill = make("div", "");
  const bar = make("div", "bar", fill);
  const status = make("span", "hint");
  const button = make("button", "button plain");
  let action: "pause" | "resume" | "show" = "show";
  bar.role = "progressbar";
  onPress(name, () => ask({ ask: "show", id }));
  onPress(button, () => ask({ ask: action, id }));
  return {
    element: make("li", "", make("div", "text", name, bar, status), button),
    update(row) {
      const { kind } = row.state;
      const percent = row.size ? Math.min(100, Math.floor((100 * row.doneBytes) / row.size)) : 0;
      const isStoppable = kind === "active" || kind === "queued" || kind === "waiting";
      action = kind === "paused" ? "resume" : isStoppable ? "pause" : "show";
      const label = { pause: "Pause", resume: "Resume", show: "Show" }[action];
      say(name, row.name);
      say(status, statusOf(row));
      say(button, label);
      name.title = bar.ariaLabel = row.name;
      button.ariaLabel = `${label} ${row.name}`;
      bar.ariaValueNow = String(percent);
      fill.style.width = `${percent}%`;
      bar.classList.toggle("moving", kind === "active" || kind === "finishing");
      status.classList.toggle("trouble", "problem" in row.state);
    },
  };
}
