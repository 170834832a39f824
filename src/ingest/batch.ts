import type { Scalar } from "../schema.js";
import type { Evidence } from "./evidence.js";
import type { InputFile } from "./input-file.js";
import type { DecimalMark, ReadOptions } from "./load-options.js";
import type { Conventions } from "./readings.js";

/** Where a row is: the offset of its first byte in a text file, and its number from 0 in a columnar one. */
export type Position = number;

/** Something to say about a place in a file. */
export interface Remark {
  at: Position;
  message: string;
}

export interface Fault extends Remark {
  /** Set when the rest of the file cannot be read, so that skipping the row is no way out. */
  fatal?: boolean;
  strict?: boolean;
}

/** Term i is bytes[offsets[i] .. offsets[i + 1]]. A code of NONE is a null. */
export interface TextValues {
  kind: "text";
  bytes: Uint8Array;
  offsets: Uint32Array;
  codes: Uint32Array;
}

export interface NumberValues {
  kind: "number" | "date" | "boolean";
  /** NaN where the value is null or among `others`. Dates are epoch milliseconds. */
  numbers: Float64Array;
  /** By the same index: integers past 2^53, and whatever did not read as the kind. */
  others: Scalar[];
}

export type Values = TextValues | NumberValues;

/** What a field wants of a column. `raw` is for a date with a format of its own, and `nanos` for a date_nanos. */
export type Want = Values["kind"] | "raw" | "nanos";

export interface SourceColumn {
  path: string;
  /** The row of each value, never decreasing. Null when every row has exactly one. */
  docs: Uint32Array | null;
  /** What its values say of its type. `known` is what earlier rows said; unless `thorough`, it stops at much text. */
  survey(options: { known: number; thorough: boolean }): Evidence;
  read(want: Want, conventions: Conventions): Values;
}

/** The rows of one piece of a file. */
export interface Batch {
  rows: number;
  columns: SourceColumn[];
  /** The paths that hold objects, outermost first. */
  objects: string[];
  /** Rows that could not be read, and are not among `rows`. */
  faults: Fault[];
  positionOf(row: number): Position;
  /** The rows as objects, for formats that can nest. */
  documents?(): unknown[];
  /** Where its rows turned out to begin and end. */
  range: Range;
}

/** Bytes of a text file, or row groups or batches of a columnar one. */
export interface Range {
  start: number;
  end: number;
}

export interface Piece extends Range {
  /** False when `start` may lie inside a row, and the reader has to guess where the next begins. */
  exact: boolean;
  /** Its share of the file's size. */
  bytes: number;
  /** What its format needs to know of it alone. */
  detail?: unknown;
}

/** What a first look at a file finds. It is plain data. */
export interface Outline<Layout = unknown> {
  layout: Layout;
  pieces: Piece[];
  remarks: Remark[];
  /** The decimal mark to assume where nothing proves one. */
  usualDecimal?: DecimalMark;
  /** Whether "1,234" may be taken for a thousand without further evidence. */
  commasGroup?: boolean;
}

/**
 * What the mappings make of a path. `whole` is a field that takes its value as the document has it, such as a join.
 * `open` is unmapped and inferred, and `refused` is unmapped under strict mappings.
 */
export type Role = "leaf" | "whole" | "object" | "open" | "ignored" | "refused";

export interface ReadContext {
  file: InputFile;
  options: ReadOptions;
  roleOf(path: string): Role;
  /** Whether the rows will be indexed as documents. A format that nests must then give `documents`. */
  wholeRows: boolean;
}

export interface Format<Layout = unknown> {
  outline(file: InputFile, options: ReadOptions, pieceBytes: number): Promise<Outline<Layout>> | Outline<Layout>;
  read(piece: Piece, layout: Layout, context: ReadContext): Promise<Batch> | Batch;
}
