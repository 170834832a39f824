import { illegalArgument, quote } from "../errors.js";
import type { Term } from "../ordinals/terms.js";
import type { Scalar } from "../schema.js";
import type { Relations } from "./relations.js";

/** A field's mapping once it is validated. It is plain data, and goes to the workers and to disk. */
export interface FieldDefinition {
  type: string;
  /** Set on a field that no mapping named: it widens, and a string answers to `.keyword` too. */
  inferred?: boolean;
  eager_global_ordinals?: boolean;
  format?: string;
  scaling_factor?: number;
  null_value?: Scalar | null;
  ignore_above?: number;
  ignore_malformed?: boolean;
  coerce?: boolean;
  store?: boolean;
  fielddata?: boolean;
  fielddata_frequency_filter?: FrequencyFilter;
  relations?: Relations;
}

/** Which words of a text field aggregations and sorts see. Up to 1, a bound is a share of the documents with words. */
export interface FrequencyFilter {
  min?: number;
  max?: number;
  min_segment_size?: number;
}

interface TermCodec {
  storage: "terms";
  /** The term to index. Throws when the value does not fit the type. */
  encode(value: Scalar): string | Uint8Array;
  decode(term: Term): string;
}

/** How stored integers become the values that aggregations see. */
export type Reading = "plain" | "unsigned" | "nanos";

export interface IntegerCodec {
  storage: "integer";
  reading: Reading;
  /** What the integers stand for. */
  meaning: "number" | "date" | "boolean";
  encode(value: Scalar): number | bigint;
}

export interface FloatCodec {
  storage: "float32" | "float64";
  encode(value: Scalar): number;
  /** The nearest value that the type holds. */
  round(value: number): number;
}

export type Codec = TermCodec | IntegerCodec | FloatCodec;

interface FieldIdentity {
  name: string;
  /** Its column in the segments. Only the `.keyword` of an inferred string has another field's. */
  column: string;
  /** The nested field that it lies in, or "". */
  space: string;
  definition: FieldDefinition;
  /** The same values indexed in other ways. */
  subFields: readonly Field[];
}

export type TermField = FieldIdentity & TermCodec;
export type IntegerField = FieldIdentity & IntegerCodec;
type FloatField = FieldIdentity & FloatCodec;
export type NumberField = IntegerField | FloatField;
export type Field = TermField | NumberField;

/** Unsigned longs are stored less this, so that they order as signed ones. */
export const UNSIGNED_BIAS = 2n ** 63n;
export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

export function isDate(field: Field): field is IntegerField {
  return field.storage === "integer" && field.meaning === "date";
}

/** Whether a field's column holds the words of its values. */
export function isText({ definition: { type } }: Field): boolean {
  return type === "text" || type === "match_only_text";
}

/** No field's name starts with this. */
export const WHOLE_TEXT_PREFIX = "\0";

/** The column with a field's values as they were given, which for a text field is not the one with its words. */
export function wholeColumn(field: Field): string {
  return isText(field) ? WHOLE_TEXT_PREFIX + field.column : field.column;
}

/** Refuses a text field that is not mapped for aggregating and sorting. */
export function checkFielddata(field: Field): void {
  if (!isText(field) || field.definition.fielddata) return;
  const keyword = field.subFields.find(({ definition }) => definition.type === "keyword");
  throw illegalArgument(
    `${quote(field.name)} is a text field: set fielddata: true in its mapping to aggregate or sort on its words, ` +
      `or use ${keyword ? quote(keyword.name) : "a keyword field"} for its whole values`,
  );
}

/** The bytes that a value has in a field's dictionaries. */
export function termBytes(field: TermField, value: Scalar): Uint8Array {
  const term = field.encode(value);
  // Not Buffer.from: a slice of its pool would take the whole pool along to a worker.
  return typeof term === "string" ? new TextEncoder().encode(term) : term;
}
