import { type TextWindow, windowOf } from "../text/text-pieces.js";
import { type Dialect, RowScanner } from "./row-scanner.js";

const SAMPLE_ROWS = 200;

export interface SampleRow {
  start: number;
  end: number;
  /** Trimmed. A malformed row has none. */
  cells: string[];
  filled: number;
  fault: string | undefined;
}

/** The first rows of a text, as strings. */
export function sampleRows(text: Pick<TextWindow, "bytes" | "isLast">, dialect: Dialect): SampleRow[] {
  const window = windowOf(text.bytes, text.isLast);
  const scanner = new RowScanner(window, dialect);
  const rows: SampleRow[] = [];
  for (let start = 0, seen = 0; start < window.length && seen < SAMPLE_ROWS; ) {
    const end = scanner.scan(start);
    if (end >= window.length && !window.isLast) break;
    if (!scanner.fault) scanner.unescape();
    const { bounds, width, fault } = scanner;
    const cellAt = (_: unknown, i: number): string =>
      window.bytes.toString("utf8", bounds[i * 2], bounds[i * 2 + 1]).trim();
    const cells = Array.from({ length: width }, cellAt);
    const filled = cells.filter((cell) => cell !== "").length;
    rows.push({ start, end: Math.min(end, window.length), cells, filled, fault });
    if (filled > 0 || fault) seen++;
    start = end;
  }
  return rows;
}

export function isBlank({ filled, fault }: SampleRow): boolean {
  return filled === 0 && !fault;
}

/** The width of a row without the empty cells at its end. */
export function reachOf({ cells }: SampleRow): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}
