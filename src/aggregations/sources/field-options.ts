import * as v from "valibot";
import { illegalArgument, quote } from "../../errors.js";
import type { Field, NumberField } from "../../mapping/field.js";
import { readInteger } from "../../mapping/field-types.js";
import { createField } from "../../mapping/parse-mappings.js";
import { choice, type Scalar, scalar, text } from "../../schema.js";
import type { AggregationContext } from "../definition.js";

const VALUE_TYPES = {
  string: "keyword",
  long: "long",
  double: "double",
  number: "double",
  numeric: "double",
  float: "double",
  integer: "long",
  short: "long",
  byte: "long",
  unsigned_long: "unsigned_long",
  date: "date",
  ip: "ip",
  boolean: "boolean",
};

/** The options of every aggregation that reads a field. */
export const fieldOptions = {
  field: text,
  missing: v.nullish(scalar),
  format: v.optional(text),
  value_type: v.optional(choice(Object.keys(VALUE_TYPES) as (keyof typeof VALUE_TYPES)[])),
};

export interface FieldOptions {
  field: string;
  missing?: Scalar | null;
  format?: string;
  time_zone?: string;
  value_type?: keyof typeof VALUE_TYPES;
}

/** The field that the options name. An unmapped one has no values, and the type `value_type`, or else `unmappedType`. */
export function fieldOf(context: AggregationContext, options: FieldOptions, unmappedType: string): Field {
  const type = options.value_type ? VALUE_TYPES[options.value_type] : unmappedType;
  return context.field(options.field) ?? { ...createField(options.field, { type }, context.space), column: "" };
}

export function wrongType(field: Field, { self }: AggregationContext, wanted: string): never {
  throw illegalArgument(`${self.type} needs ${wanted}, and ${quote(field.name)} is of type ${field.definition.type}`);
}

/** The least and greatest value that aggregations can meet in a field. Integers are bigints. */
export function extentOf(
  field: NumberField,
  { resources }: AggregationContext,
): [min: number | bigint, max: number | bigint] | undefined {
  const { min, max } = resources.stats(field);
  if (min === undefined || max === undefined) return undefined;
  if (field.storage !== "integer") return [Number(min), Number(max)];
  return [readInteger(min, field.reading), readInteger(max, field.reading)];
}

/** Values a document, on average. */
export function fanOutOf(field: Field, { resources }: AggregationContext, hasMissing: boolean): number {
  const { valueCount, docCount } = resources.stats(field);
  return Math.max(valueCount / Math.max(1, docCount), hasMissing ? 1 : 0);
}
