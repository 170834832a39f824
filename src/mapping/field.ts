import type { Term } from "../ordinals/terms.js";
import type { Scalar } from "../schema.js";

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
}

export interface TermCodec {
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
export type FloatField = FieldIdentity & FloatCodec;
export type NumberField = IntegerField | FloatField;
export type Field = TermField | NumberField;

/** Unsigned longs are stored less this, so that they order as signed ones. */
export const UNSIGNED_BIAS = 2n ** 63n;
export const MIN_LONG = -(2n ** 63n);
export const MAX_LONG = 2n ** 63n - 1n;

export function isDate(field: Field): field is IntegerField {
  return field.storage === "integer" && field.meaning === "date";
}

/** The bytes that a value has in a field's dictionaries. */
export function termBytes(field: TermField, value: Scalar): Uint8Array {
  const term = field.encode(value);
  // Not Buffer.from: a slice of its pool would take the whole pool along to a worker.
  return typeof term === "string" ? new TextEncoder().encode(term) : term;
}
