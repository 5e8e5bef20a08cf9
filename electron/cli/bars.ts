import { formatBytes, formatClock, formatDuration, formatSpeed } from "../../shared/format";
import type { Download } from "../../shared/model";
import { RangeSet } from "../../shared/ranges";
import { plain } from "./terminal";

const SHADES = "·░▒▓█";
const NAME_WIDTH = 24;
const FIGURES_WIDTH = 44;

/** The chunk map in characters: each cell is as dark as its bytes are complete. */
export function chunkBar(
  { chunks, size }: Pick<Download, "chunks" | "size">,
  width: number,
): string {
  if (!size) return "·".repeat(width);
  const held = new RangeSet(chunks);
  return Array.from({ length: width }, (_, cell) => {
    const [start, end] = [(size * cell) / width, (size * (cell + 1)) / width];
    const missing = held.gaps(start, end).reduce((sum, [from, to]) => sum + to - from, 0);
    return SHADES.charAt(
      missing === 0 ? 4 : Math.min(3, Math.ceil((1 - missing / (end - start)) * 3 - 1e-9)),
    );
  }).join("");
}

function figures({ state, size, doneBytes, speed, video }: Download): string {
  if (state.kind === "finishing") return `${state.step} ${Math.round(state.fraction * 100)}%`;
  if (state.kind === "waiting")
    return `next try in ${formatDuration(Math.max(1, (state.until - Date.now()) / 1000))}`;
  if (video?.isLive)
    return `live ${formatClock(video.seconds)}  ${formatBytes(doneBytes)}  Ctrl+C saves it`;
  const amount =
    size === null ? formatBytes(doneBytes) : `${formatBytes(doneBytes)} of ${formatBytes(size)}`;
  const left = size !== null && speed > 0 ? [formatDuration((size - doneBytes) / speed)] : [];
  return [amount, formatSpeed(speed), ...left].join("  ");
}

function fit(name: string, width: number): string {
  const characters = [...plain(name)];
  return characters.length > width
    ? `${characters.slice(0, width - 1).join("")}…`
    : characters.join("") + " ".repeat(width - characters.length);
}

/** Lines at the bottom of a terminal that are drawn over again and again. */
export class Bars {
  readonly #terminal: NodeJS.WriteStream;
  #lines = 0;

  constructor(terminal: NodeJS.WriteStream) {
    this.#terminal = terminal;
  }

  draw(downloads: readonly Download[], summary: string | undefined): void {
    const { columns, rows } = this.#terminal;
    const nameWidth = Math.min(NAME_WIDTH, Math.ceil((columns || 80) * 0.3));
    const width = Math.max(10, Math.min(40, (columns || 80) - nameWidth - FIGURES_WIDTH));
    const lines = downloads
      .slice(0, Math.max(1, Math.min(16, (rows || 24) - 3)))
      .map(
        (download) =>
          `${fit(download.name, nameWidth)} ${chunkBar(download, width)} ${figures(download)}`,
      );
    if (summary) lines.push(summary);
    const fitted = lines.map((line) => [...line].slice(0, (columns || 80) - 1).join(""));
    // With wrapping off, a long line cannot throw the count of lines out.
    this.#terminal.write(
      `${this.#erasure()}\x1b[?7l${fitted.map((line) => `${line}\n`).join("")}\x1b[?7h`,
    );
    this.#lines = lines.length;
  }

  erase(): void {
    this.#terminal.write(this.#erasure());
    this.#lines = 0;
  }

  #erasure(): string {
    return this.#lines > 0 ? `\x1b[${this.#lines}A\r\x1b[J` : "";
  }
}
