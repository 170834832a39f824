import { NONE } from "../../memory/kernels.js";
import type { Scalar } from "../../schema.js";
import { temporary } from "../../segment/build-memory.js";
import type { NumberValues, Position, SourceColumn, TextValues, Values, Want } from "../batch.js";
import * as sign from "../evidence.js";
import type { Conventions } from "../readings.js";
import { rewriteTerms, TermTable } from "../term-table.js";
import { signsOfText, valueOfText } from "./cell-values.js";
import { CELL, type Cells, LITERAL, NULL } from "./cells.js";
import { plainDate, plainNumber } from "./plain-values.js";

/** The text that the cells of a piece point into. */
interface TextPiece {
  bytes: Buffer;
  rows: number;
  positionOf(row: number): Position;
  /** Tidies a term that is not plain ASCII. */
  tidy: ((term: string) => string) | undefined;
}

/** A column with this many words, and more of them than numbers and dates, needs no further look. */
const ENOUGH_TEXT = 64;

/** The signs of a cell that `plainNumber` reads. */
function plainSigns(bytes: Uint8Array, start: number, end: number, value: number): number {
  const signs = sign.NUMBER | sign.NATIVE | (value < 0 ? sign.NEGATIVE : 0);
  const fraction = Math.floor(value) === value ? 0 : sign.FRACTION_IF_POINT;
  const size = Math.abs(value);
  if (end - start > 4 && bytes[end - 4] === 46 && size >= 1 && size < 1000)
    return signs | fraction | sign.DOUBTFUL_POINT;
  if (fraction) return signs | fraction | sign.NOT_COMMA;
  if (bytes[end - 1] === 48) for (let at = start; at < end; at++) if (bytes[at] === 46) return signs | sign.NOT_COMMA;
  return signs;
}

/** A column of a table or of JSON documents. Plain numbers and dates are read once, and other cells once a spelling. */
export class TextColumn implements SourceColumn {
  readonly path: string;
  readonly docs: Uint32Array | null;
  private readonly cells: Cells;
  private readonly piece: TextPiece;
  /** The values of the plain cells, and NaN for the others, once a survey has been through them all. */
  private plain: Float64Array | undefined;
  private plainKinds: number = 0;

  constructor(path: string, cells: Cells, piece: TextPiece) {
    this.path = path;
    this.cells = cells;
    this.piece = piece;
    this.docs = cells.docs(piece.rows);
  }

  survey({ known, thorough }: { known: number; thorough: boolean }): sign.Evidence {
    if (known & sign.MOSTLY_TEXT) return sign.noEvidence(sign.TEXT | sign.MOSTLY_TEXT);
    const { bytes } = this.piece;
    const { data, count } = this.cells;
    const evidence = sign.noEvidence();
    const plain = temporary(Float64Array, count);
    const signsAt = this.bySpelling(signsOfText);
    let plainSeen = 0;
    let typed = 0;
    for (let i = 0; i < count; i++) {
      const start = data[i * 4];
      const end = data[i * 4 + 1];
      const kind = data[i * 4 + 2];
      let signs = 0;
      let value = kind === CELL || kind === LITERAL ? plainNumber(bytes, start, end) : NaN;
      if (!Number.isNaN(value)) {
        signs = plainSigns(bytes, start, end, value);
        if (kind === LITERAL) signs = (signs & ~(sign.NOT_COMMA | sign.DOUBTFUL_POINT)) | sign.FIXED_MARK;
      } else if (kind !== NULL) {
        value = plainDate(bytes, start, end);
        if (!Number.isNaN(value)) signs = sign.DATE;
      }
      plain[i] = value;
      plainSeen |= signs;
      if (signs === 0 && kind !== NULL) signs = signsAt(i);
      if (signs & ~evidence.signs) {
        sign.addSigns(evidence, signs, { text: this.textAt(i), at: this.piece.positionOf(data[i * 4 + 3]) });
      }
      if (signs & (sign.NUMBER | sign.DATE)) typed++;
      else if (signs & sign.PLACEHOLDER) evidence.placeholders++;
      else if (signs & sign.TEXT && ++evidence.texts > ENOUGH_TEXT + typed && !thorough) {
        evidence.signs |= sign.MOSTLY_TEXT;
        return evidence;
      }
    }
    this.plain = plain;
    this.plainKinds = plainSeen & (sign.NUMBER | sign.DATE);
    evidence.typed = typed;
    return evidence;
  }

  read(want: Want, conventions: Conventions): Values {
    return want === "text" ? this.readText() : this.readNumbers(want, conventions);
  }

  private textAt(index: number): string {
    const { data } = this.cells;
    return this.piece.bytes.toString("utf8", data[index * 4], data[index * 4 + 1]);
  }

  /** Makes a function of a cell that is computed once for each spelling. */
  private bySpelling<Result>(compute: (text: string, kind: number) => Result): (index: number) => Result {
    const { data } = this.cells;
    const table = new TermTable(this.piece.bytes);
    const results: Result[] = [];
    const kinds: number[] = [];
    return (index) => {
      const code = table.intern(data[index * 4], data[index * 4 + 1]);
      const kind = data[index * 4 + 2];
      if (kinds[code] !== kind) {
        kinds[code] = kind;
        results[code] = compute(this.textAt(index), kind);
      }
      return results[code];
    };
  }

  private readText(): TextValues {
    const { data, count } = this.cells;
    const table = new TermTable(this.piece.bytes);
    const codes = temporary(Uint32Array, count);
    for (let i = 0; i < count; i++) {
      codes[i] = data[i * 4 + 2] === NULL ? NONE : table.intern(data[i * 4], data[i * 4 + 1]);
    }
    const values = table.values(codes);
    return this.piece.tidy ? rewriteTerms(values, this.piece.tidy) : values;
  }

  /** The plain values, if they are what is wanted. */
  private plainFor(want: Want, { decimal }: Conventions): Float64Array | undefined {
    const { plain, plainKinds } = this;
    if (want === "number") return plainKinds === sign.NUMBER && decimal === "point" ? plain : undefined;
    if (want !== "date") return undefined;
    // As a date, a number counts milliseconds, except that four digits are a year.
    const isEpoch = (value: number): boolean => Number.isNaN(value) || (Number.isInteger(value) && value >= 1e5);
    return plainKinds === sign.DATE || (plainKinds === sign.NUMBER && plain?.every(isEpoch)) ? plain : undefined;
  }

  private readNumbers(want: Exclude<Want, "text">, conventions: Conventions): NumberValues {
    const { data, count } = this.cells;
    const kind = want === "raw" ? "number" : want === "nanos" ? "date" : want;
    const plain = this.plainFor(want, conventions);
    const others: Scalar[] = [];
    if (plain && !plain.includes(NaN)) return { kind, numbers: plain, others };
    const numbers = plain?.slice() ?? new Float64Array(count).fill(NaN);
    const valueAt = this.bySpelling((text, cellKind) => valueOfText(text, cellKind, want, conventions));
    for (let i = 0; i < count; i++) {
      if (!Number.isNaN(numbers[i]) || data[i * 4 + 2] === NULL) continue;
      const value = valueAt(i);
      if (value instanceof Date || typeof value === kind) numbers[i] = Number(value);
      else if (value !== null) others[i] = value;
    }
    return { kind, numbers, others };
  }
}
