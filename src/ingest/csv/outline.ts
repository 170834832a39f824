import { quote } from "../../errors.js";
import type { Outline, Remark } from "../batch.js";
import { badFile, type InputFile, readBytes } from "../input-file.js";
import { normalized, type ReadOptions, theOption } from "../load-options.js";
import { MAX_ROW_BYTES, splitText, textStart } from "../text/text-pieces.js";
import { detectDelimiter } from "./delimiter.js";
import { dataInHeader, findHeader, hasUnits, isTotals, mayBeTotals, nameColumns } from "./header.js";
import type { Dialect } from "./row-scanner.js";
import { isBlank, reachOf, type SampleRow, sampleRows } from "./sample.js";

const SAMPLE_BYTES = 2 ** 16;
const SAMPLE_LINES = 50;
const END_OF_FILE = 0x1a;

export interface CsvLayout extends Dialect {
  names: string[];
  /** A row may lack the cells after these, which have no name. */
  required: number;
  /** The header's bytes, which files that were joined repeat. */
  header: Uint8Array | undefined;
  dataEnd: number;
}

/** Text from an offset on, with enough lines to judge a table by. */
function sampleText(file: InputFile, start: number, lines: number): { bytes: Buffer; isLast: boolean } {
  for (let size = SAMPLE_BYTES; ; size *= 8) {
    const bytes = readBytes(file, start, start + size);
    const isLast = start + size >= file.size;
    if (isLast || size >= MAX_ROW_BYTES / 4 || bytes.toString("latin1").split(/\r\n?|\n/, lines + 1).length > lines)
      return { bytes, isLast };
  }
}

/** Passes the lines that the options skip and Excel's `sep=` line. */
function tableStart(file: InputFile, { skipLines = 0 }: ReadOptions): { start: number; declared?: string } {
  const start = textStart(file);
  const text = sampleText(file, start, skipLines + 1).bytes.toString("latin1");
  const declaration = /"?sep=([^"\r\n])"?[,;\t ]*(\r\n?|\n)/iy;
  const line = /[^\r\n]*(\r\n?|\n|$)/y;
  for (let i = 0; i < skipLines && line.lastIndex < text.length; i++) line.test(text);
  declaration.lastIndex = skipLines > 0 && !/^"?sep=/i.test(text) ? line.lastIndex : 0;
  const declared = declaration.exec(text)?.[1];
  return { start: start + Math.max(line.lastIndex, declaration.lastIndex), declared };
}

/** Where the rows end, which is before an end-of-file mark, and the last of them if it is a line of its own. */
function findEnd(file: InputFile, start: number, dialect: Dialect): { end: number; last?: SampleRow } {
  const base = Math.max(start, file.size - SAMPLE_BYTES);
  const tail = readBytes(file, base, file.size);
  const end = base + tail.length - (tail.at(-1) === END_OF_FILE ? 1 : 0);
  const padding = new Set([dialect.delimiter, ...Buffer.from(' \t\r\n"')]);
  const last = tail.subarray(0, end - base).findLastIndex((byte) => !padding.has(byte));
  if (last < 0) return { end };
  const lineStart = Math.max(tail.lastIndexOf("\n", last), tail.lastIndexOf("\r", last)) + 1;
  const bytes = tail.subarray(lineStart, end - base);
  const [row] = sampleRows({ bytes, isLast: true }, dialect);
  // With an odd number of quotes the line is the end of a longer row.
  const isWhole = lineStart > 0 && bytes.filter((byte) => byte === 34).length % 2 === 0;
  return isWhole ? { end, last: { ...row, start: base + lineStart, end } } : { end };
}

function headerOf(file: InputFile, rows: SampleRow[], options: ReadOptions): number {
  const exact = options.skipLines !== undefined || options.header === false;
  const index = exact ? rows.findIndex((row) => !isBlank(row)) : findHeader(rows);
  if (index < 0) return index;
  if (rows[index].fault) throw badFile(file.name, `in its first row, ${rows[index].fault}`);
  const value = options.header === undefined ? dataInHeader(rows, index) : undefined;
  if (value === undefined) return index;
  const advice = `say with ${theOption("header")} whether it names the columns`;
  throw badFile(file.name, `its first row looks like data, with ${quote(value)} in it; ${advice}`);
}

export function outline(file: InputFile, options: ReadOptions, pieceBytes: number): Outline<CsvLayout> {
  const { start, declared } = tableStart(file, options);
  const text = sampleText(file, start, SAMPLE_LINES);
  const quotes = options.quotes !== false;
  const given = options.delimiter ?? declared ?? (options.format === "tsv" ? "\t" : undefined);
  const dialect = { delimiter: given?.charCodeAt(0) ?? detectDelimiter(file.name, text, quotes), quotes };
  const rows = sampleRows(text, dialect);
  const index = headerOf(file, rows, options);
  const remarks: Remark[] = [];
  if (index < 0) {
    if (!text.isLast) throw badFile(file.name, `no row ends in its first ${text.bytes.length} bytes`);
    return { layout: { ...dialect, names: [], required: 0, header: undefined, dataEnd: 0 }, pieces: [], remarks };
  }

  const row = rows[index];
  const at = start + row.start;
  const hasHeader = options.header !== false;
  if (!rows.slice(0, index).every(isBlank)) {
    const message = `was taken for the header, and the lines above it left out; ${theOption("skipLines")} sets their number`;
    remarks.push({ at, message });
  }
  const labels = row.cells.map((cell) => (hasHeader ? normalized(cell, options) : ""));
  const names = nameColumns(labels, (message) => remarks.push({ at, message }));
  const units = options.header === undefined && hasUnits(rows, index) ? rows[index + 1] : undefined;
  if (units) {
    const message = `was taken for a row of units, and left out; with ${theOption("header")} on, it is data`;
    remarks.push({ at: start + units.start, message });
  }
  const dataStart = hasHeader ? start + (units ?? row).end : at;
  const { end: fileEnd, last } = findEnd(file, dataStart, dialect);
  let end = fileEnd;
  if (last && options.keepTotals !== true) {
    const body = rows.filter(
      (each) => !isBlank(each) && start + each.start >= dataStart && start + each.start < last.start,
    );
    if (isTotals(last)) {
      end = last.start;
      const message = `the row ${quote(last.cells.find(Boolean))} was left out; ${theOption("keepTotals")} keeps it`;
      remarks.push({ at: end, message });
    } else if (mayBeTotals(last, body))
      remarks.push({ at: last.start, message: "the last row was read as data; remove it if it holds totals" });
  }

  const line = text.bytes.toString("latin1", row.start, row.end).replace(/[\r\n]+$/, "");
  const header = hasHeader && names.length > 1 ? new Uint8Array(Buffer.from(line, "latin1")) : undefined;
  const delimiter = String.fromCharCode(dialect.delimiter);
  return {
    layout: { ...dialect, names, required: reachOf(row), header, dataEnd: end },
    pieces: splitText({ start: dataStart, end }, pieceBytes),
    remarks,
    usualDecimal: delimiter === ";" ? undefined : "point",
    commasGroup: delimiter === ",",
  };
}
