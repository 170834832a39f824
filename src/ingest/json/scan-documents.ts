import { quote } from "../../errors.js";
import { MAX_FIELDS } from "../../mapping/index-mappings.js";
import { narrowed } from "../../mapping/numbers.js";
import type { Batch, Fault, Position, ReadContext } from "../batch.js";
import { NULL } from "../text/cells.js";
import { TextColumn } from "../text/text-column.js";
import { CR, damageIn, LF, nextLine, type TextWindow } from "../text/text-pieces.js";
import { BadSyntax, DocumentScanner } from "./document-scanner.js";
import { Slots } from "./slots.js";

/** `lines` has a document a line, `array` has them in one array, and `sequence` has indented ones in a row. */
export type Framing = "lines" | "array" | "sequence";

/** Passes what lies between documents. That may be a byte-order mark, where files were joined. */
function skipBetween({ bytes, length }: TextWindow, start: number, framing: Framing): number {
  let at = start;
  while (at < length) {
    const byte = bytes[at];
    if (byte === LF || byte === 32 || byte === CR || byte === 9 || (byte === 44 && framing === "array")) at++;
    else if (byte === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
    else break;
  }
  return Math.min(at, length);
}

function describe({ bytes, length }: TextWindow, { at, expected }: BadSyntax): string {
  const [rest] = bytes.toString("utf8", at, at + 20).split(/[\r\n]/);
  const found = at >= length ? "the end of the data" : rest === "" ? "the end of the line" : quote(rest);
  return `not valid JSON: expected ${expected}, found ${found}`;
}

/** Integers past 2^53, and the words that JSON lacks, as strings that are marked with a character no text has. */
const UNSAFE = /"(?:[^"\\]+|\\.)*"|(?<![\d.eE+-])(-?\d{16,}(?![\d.eE])|NaN|-?Infinity)/g;

function parseExactly(text: string): unknown {
  if (!/\d{16}|NaN|Infinity/.test(text)) return JSON.parse(text);
  const marked = text.replace(UNSAFE, (whole, literal) => (literal ? `"\\udfff${literal}"` : whole));
  return JSON.parse(marked, (_, value) => {
    if (typeof value !== "string" || !value.startsWith("\udfff")) return value;
    return /^\udfff-?\d+$/.test(value) ? narrowed(BigInt(value.slice(1))) : null;
  });
}

/** Finds a field that has objects in some rows and plain values in others. */
function mixedField(slots: Slots): { row: number; message: string } | undefined {
  for (const { cells, objectRow, path, role } of slots.all) {
    if (!cells || objectRow < 0 || role !== "open") continue;
    for (let i = 0; i < cells.count; i++) {
      if (cells.data[i * 4 + 2] === NULL) continue;
      const message = `field ${quote(path)} has both objects and plain values; a mapping with enabled: false leaves it out`;
      return { row: Math.max(objectRow, cells.data[i * 4 + 3]), message };
    }
  }
  return undefined;
}

interface Scanning {
  start: number;
  framing: Framing;
  /** Set when the text is not the file's own, and places are rows. */
  positionOf?(row: number): Position;
}

/** Reads the documents that begin in a window, or returns the offset of one that runs past it. */
export function scanDocuments(
  window: TextWindow,
  { start, framing, positionOf: rowPosition }: Scanning,
  context: Omit<ReadContext, "file">,
): Batch | number {
  const { bytes, base, length, limit, isLast } = window;
  const original = context.wholeRows || window.damaged ? Buffer.from(bytes) : bytes;
  const intact = { ...window, bytes: original };
  const slots = new Slots(context);
  const scanner = new DocumentScanner(window, slots, framing !== "lines");
  const starts: number[] = [];
  const ends: number[] = [];
  const faults: Fault[] = [];
  const first = skipBetween(window, start, framing);
  let at = first;
  while (at < limit) {
    let end: number;
    let fault: Fault | undefined;
    try {
      end = scanner.scan(at, starts.length);
      const damage = damageIn(intact, at, end);
      if (damage || scanner.refusal) fault = { at: base + at, message: damage ?? "", ...scanner.refusal };
    } catch (error) {
      if (!(error instanceof BadSyntax)) throw error;
      end = nextLine(bytes, error.at);
      fault = { at: base + Math.min(error.at, length), message: describe(window, error), fatal: framing !== "lines" };
    }
    if (slots.isOverfull) fault = { at: base + at, message: `passes the limit of ${MAX_FIELDS} fields`, fatal: true };
    const next = skipBetween(window, end, framing);
    if (next >= length && !isLast) return at;
    if (fault) {
      faults.push({ ...fault, at: rowPosition?.(starts.length) ?? fault.at });
      slots.truncate(starts.length);
      if (fault.fatal) break;
    } else {
      starts.push(at);
      if (context.wholeRows) ends.push(end);
    }
    at = next;
  }
  const positionOf = rowPosition ?? ((row: number): Position => base + (starts[row] ?? first));
  const mixed = mixedField(slots);
  if (mixed) faults.push({ at: positionOf(mixed.row), message: mixed.message, fatal: true });
  const tidy = context.options.normalize === false ? undefined : (term: string): string => term.normalize();
  const piece = { bytes, rows: starts.length, positionOf, tidy };
  return {
    rows: starts.length,
    columns: [...slots.columns].flatMap(([path, cells]) => (cells.count > 0 ? new TextColumn(path, cells, piece) : [])),
    objects: slots.all.filter(({ objectRow }) => objectRow >= 0).map(({ path }) => path),
    faults,
    positionOf,
    documents: () => starts.map((from, row) => parseExactly(original.toString("utf8", from, ends[row]))),
    range: { start: base + first, end: base + at },
  };
}
