import type { Batch, Fault, Piece, ReadContext } from "../batch.js";
import { normalized } from "../load-options.js";
import { CELL, Cells, NULL } from "../text/cells.js";
import { TextColumn } from "../text/text-column.js";
import { CR, damageIn, LF, nextLine, readText, type TextWindow } from "../text/text-pieces.js";
import type { CsvLayout } from "./outline.js";
import { RowScanner } from "./row-scanner.js";

export { outline } from "./outline.js";

function repeatsHeader(bytes: Uint8Array, start: number, header: Uint8Array): boolean {
  const at = bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf ? start + 3 : start;
  for (let i = 0; i < header.length; i++) if (bytes[at + i] !== header[i]) return false;
  return bytes[at + header.length] === LF || bytes[at + header.length] === CR;
}

function widthFault({ width, filled }: RowScanner, { names, required }: CsvLayout): string | undefined {
  if (filled === 0 || (filled <= names.length && width >= required)) return undefined;
  return `expected ${required} cells, found ${width < required ? width : filled}`;
}

/** About how many rows a window has, going by its first ones. */
function expectedRows({ bytes, limit }: TextWindow, start: number): number {
  let at = start;
  let lines = 0;
  for (; lines < 100 && at < limit; lines++) at = nextLine(bytes, at);
  return Math.ceil(((limit - start) * lines * 1.1) / Math.max(1, at - start)) + 1;
}

function scanRows(window: TextWindow, start: number, layout: CsvLayout, context: ReadContext): Batch | number {
  const { bytes, base, length, limit, isLast } = window;
  const { names, header } = layout;
  const scanner = new RowScanner(window, layout);
  const expected = Math.max(1, Math.min(expectedRows(window, start), Math.ceil(limit / names.length / 2)));
  const cells = names.map(() => new Cells(expected));
  const starts: number[] = [];
  const faults: Fault[] = [];
  let at = start;
  for (let next = at; at < limit; at = next) {
    next = scanner.scan(at);
    if (next >= length && !isLast) return at;
    const message = scanner.fault ?? widthFault(scanner, layout) ?? damageIn(window, at, next);
    if (message) faults.push({ at: base + at, message });
    if (message || scanner.filled === 0 || (header && repeatsHeader(bytes, at, header))) continue;
    scanner.unescape();
    const { bounds, width } = scanner;
    const row = starts.length;
    for (let column = 0; column < cells.length; column++) {
      const from = column < width ? bounds[column * 2] : 0;
      const to = column < width ? bounds[column * 2 + 1] : 0;
      cells[column].push(from, to, from === to ? NULL : CELL, row);
    }
    starts.push(at);
  }
  const piece = {
    bytes,
    rows: starts.length,
    positionOf: (row: number): number => base + (starts[row] ?? start),
    // The scanner trims ASCII spaces alone.
    tidy: (term: string): string => normalized(term, context.options).replace(/^[^\S\t-\r ]\s*|\s*[^\S\t-\r ]$/g, ""),
  };
  const columns = names.flatMap((name, i) =>
    context.wholeRows || context.roleOf(name) !== "ignored" ? new TextColumn(name, cells[i], piece) : [],
  );
  const range = { start: base + Math.min(start, length), end: base + Math.min(at, length) };
  return { rows: piece.rows, positionOf: piece.positionOf, columns, objects: [], faults, range };
}

export function read(piece: Piece, layout: CsvLayout, context: ReadContext): Batch {
  return readText({ file: context.file, piece, dataEnd: layout.dataEnd }, (window) =>
    scanRows(window, piece.exact ? 0 : nextLine(window.bytes, 0), layout, context),
  );
}
