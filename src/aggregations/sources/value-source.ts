import type { KeyArray } from "../../collect/specs.js";
import { at } from "../../errors.js";
import type { Field } from "../../mapping/field.js";
import type { Scalar } from "../../schema.js";
import type { AggregationContext, Bucket, KeySource, OrdinalsUse } from "../definition.js";
import { type FieldOptions, fieldOf } from "./field-options.js";
import type { IncludeExclude } from "./include-exclude.js";
import { numberKeySource } from "./number-key-source.js";
import { termSource } from "./term-source.js";
import type { Spell } from "./term-texts.js";

/** Keys that are the values of a field, of any type. */
export interface ValueSource extends KeySource {
  field: Field;
  /** Elasticsearch's name for the kind of key: string, long, unsigned long or double. */
  kind: "s" | "l" | "ul" | "d";
  /** An integer past 2^53 is a bigint. */
  value(key: KeyArray[number]): string | number | bigint;
  /** Gets ready for `value` to be called with these keys. */
  fetch?(keys: KeyArray, spell: Spell): Promise<void>;
  /** Whether such an integer is shown as a bigint, for a caller that prints exact digits. */
  exact: boolean;
  /** How a date, a boolean or a number with a `format` prints. */
  print: ((value: number | bigint) => string) | undefined;
  /** The first key whose value is not before this one, and whether it is that very value. */
  locate(value: Scalar): { key: bigint; found: boolean };
}

export type ValueOptions = FieldOptions & IncludeExclude & OrdinalsUse;

export function valueSource(context: AggregationContext, options: ValueOptions): ValueSource {
  return at(context.place, () => {
    const field = fieldOf(context, options, "keyword");
    const source =
      field.storage === "terms" ? termSource(field, context, options) : numberKeySource(field, context, options);
    return { ...source, exact: context.resources.hits.exact };
  });
}

/** A bucket with its `key`, its `key_as_string` if it has one, and its count. */
export function keyedBucket({ value, print, exact }: ValueSource, key: KeyArray[number], docCount: number): Bucket {
  const own = value(key);
  if (typeof own === "string" || (!print && (typeof own === "number" || exact)))
    return { key: own, doc_count: docCount };
  return { key: exact ? own : Number(own), key_as_string: print?.(own) ?? String(own), doc_count: docCount };
}
