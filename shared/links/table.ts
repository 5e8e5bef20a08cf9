import { algorithmNamed, parseChecksum } from "../checksum";
import type { Collector, Fields } from "./collector";
import { NOT_A_LINK, hasLink, linksIn, resemblesLink, startsLink } from "./scan";

const DELIMITERS = ["\t", ";", ",", "|"];

const SAMPLE_ROWS = 30;
const SAMPLE_LENGTH = 200_000;

const LINK_COLUMNS = [/^(?:download|file|direct) ?(?:url|link)$/, /^(?:urls?|uri|links?|href)$/];
const FILE_NAME_COLUMN = /^(?:file ?name|save as|out)$/;
const TITLE_COLUMN = /^(?:name|file)$/;
const CHECKSUM_COLUMN = /^(?:checksum|hash)$/;
const MIRROR_COLUMN = /^mirrors?(?: ?\d+)?$/;

/** A quoted cell that ends properly, with where it ends; otherwise the quote is plain text. */
function quotedCell(text: string, open: number, delimiter: string): [string, number] | undefined {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0) return undefined;
  let end = close + 1;
  while (text[end] === " ") end++;
  if (end < text.length && text[end] !== delimiter && text[end] !== "\n") return undefined;
  return [text.slice(open + 1, close).replaceAll('""', '"'), end];
}

/** The rows of RFC 4180 text, less empty ones and `#` comments. */
function* rowsOf(text: string, delimiter: string): Generator<string[]> {
  const plain = new RegExp(`[^${delimiter}\\n]*`, "y");
  let row: string[] = [];
  for (let at = 0; at <= text.length; at++) {
    while (text[at] === " ") at++;
    let cell = text[at] === '"' ? quotedCell(text, at, delimiter) : undefined;
    if (!cell) {
      plain.lastIndex = at;
      cell = [plain.exec(text)?.[0] ?? "", plain.lastIndex];
    }
    row.push(cell[0].trim());
    at = cell[1];
    if (text[at] === delimiter) continue;
    // A first column may be headed "#".
    if (row.some(Boolean) && !/^#./s.test(row[0] ?? "")) yield row;
    row = [];
  }
}

export interface Layout {
  delimiter: string;
  /** The column names in lower case; empty when none is known as the column of links. */
  header: string[];
}

const columnNames = (row: string[]): string[] =>
  row.map((cell) => cell.toLowerCase().replace(/[\s_]+/g, " "));

const linkColumn = (header: string[]): number =>
  LINK_COLUMNS.map((name) => header.findIndex((cell) => name.test(cell))).find((at) => at >= 0) ??
  -1;

function sample(text: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  for (const row of rowsOf(text.slice(0, SAMPLE_LENGTH), delimiter)) {
    if (rows.push(row) === SAMPLE_ROWS) break;
  }
  return rows;
}

/**
 * How `text` is laid out, if it is a table: it has a header that names the links, or rows of one
 * width that hold a link as a whole cell. Links may hold commas, so the latter also needs a heading
 * of that width, or a file name that says it is a table.
 */
export function tableLayout(text: string, declared: boolean): Layout | undefined {
  const samples = DELIMITERS.map((delimiter) => {
    const rows = sample(text, delimiter);
    const first = rows.findIndex((row) => row.some(hasLink));
    return {
      delimiter,
      above: rows.slice(0, Math.max(0, first)),
      data: rows.filter((row) => row.some(hasLink)),
    };
  });
  for (const { delimiter, above } of samples) {
    const header = above.map(columnNames).findLast((row) => row.length > 1 && linkColumn(row) >= 0);
    if (header) return { delimiter, header };
  }
  const regular = samples.find(({ above, data }) => {
    const width = data[0]?.length ?? 0;
    const heading = above.at(-1);
    return (
      width > 1 &&
      (heading ? heading.length === width || (declared && heading.length > 1) : declared) &&
      data.every((row) => row.length === width && row.some((cell) => startsLink(cell)))
    );
  });
  return regular && { delimiter: regular.delimiter, header: [] };
}

/** A cell that is one link is taken whole, since the table has already marked where it ends. */
function linksInCell(cell: string): string[] {
  if (startsLink(cell) && !/\s/.test(cell)) return [cell];
  return cell.split("\n").flatMap((line) => [...linksIn(line)]);
}

function fieldsOf(row: string[], header: string[]): Fields {
  const fields: Fields = {};
  for (const [index, cell] of row.entries()) {
    const column = header[index];
    if (!cell || !column) continue;
    if (
      FILE_NAME_COLUMN.test(column) ||
      (TITLE_COLUMN.test(column) && !fields.name && /\.[a-z][a-z\d]{1,4}$/i.test(cell))
    ) {
      // The apostrophe is there to stop a spreadsheet from taking the name for a formula.
      fields.name = cell.replace(/^'(?=['\s]*[=+\-@])/, "");
    } else if (CHECKSUM_COLUMN.test(column) || algorithmNamed(column)) {
      if (!/^(?:-|n\/?a|null|none)$/i.test(cell)) fields.checksum = parseChecksum(cell);
    }
  }
  return fields;
}

const mirrorsOf = (row: string[], header: string[]): string[] =>
  row.filter((_, index) => MIRROR_COLUMN.test(header[index] ?? "")).flatMap(linksInCell);

/** Reads CSV or TSV. With a header, only its column of links counts; without, every cell does. */
export function readTable(text: string, { delimiter, header }: Layout, into: Collector): void {
  const column = linkColumn(header);
  for (const row of rowsOf(text, delimiter)) {
    if (!row.some((cell) => /:|\/|www\./i.test(cell))) continue;
    const cell = row[column] ?? "";
    // A link in the last column that was not quoted spills over at each of its commas.
    const spills = column === header.length - 1 && row.length > header.length && startsLink(cell);
    const links = spills ? [...linksIn(row.slice(column).join(delimiter))] : linksInCell(cell);
    if (links.length === 1) into.add(links, () => fieldsOf(row, header), [mirrorsOf(row, header)]);
    else if (links.length > 1) into.add(links);
    else if (resemblesLink(cell)) into.skip(cell, NOT_A_LINK);
    else if (column < 0 || row.length !== header.length) into.add(row.flatMap(linksInCell));
  }
}
