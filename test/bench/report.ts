/** A part of the report, and whether all of its bounds were met. */
export interface Section {
  markdown: string;
  passed: boolean;
}

/** A figure that has a bound. */
export interface Finding {
  what: string;
  measured: string;
  bound: string;
  passed: boolean;
}

export function percentile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  const index = (sorted.length - 1) * share;
  const [low = NaN, high = low] = sorted.slice(Math.floor(index), Math.ceil(index) + 1);
  return low + (high - low) * (index % 1);
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);

export const verdict = (passed: boolean): string => (passed ? "met" : "**missed**");

export const progress = (line: string): void => void process.stderr.write(`${line}\n`);

export function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = head.map((title, column) =>
    Math.max(3, title.length, ...rows.map((row) => row[column]?.length ?? 0)),
  );
  const line = (cells: readonly string[]) =>
    `| ${widths.map((width, column) => (cells[column] ?? "").padEnd(width)).join(" | ")} |`;
  return [head, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}

export function findingsSection(title: string, findings: readonly Finding[]): Section {
  const rows = findings.map((row) => [row.what, row.measured, row.bound, verdict(row.passed)]);
  return {
    markdown: `## ${title}\n\n${table(["What", "Measured", "Bound", "Verdict"], rows)}`,
    passed: findings.every(({ passed }) => passed),
  };
}
