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
  /** How a date, a boolean or a number with a `format` prints. */
  print: ((value: number | bigint) => string) | undefined;
  /** The first key whose value is not before this one, and whether it is that very value. */
  locate(value: Scalar): { key: bigint; found: boolean };
}

export type ValueOptions = FieldOptions & IncludeExclude & OrdinalsUse;

export function valueSource(context: AggregationContext, options: ValueOptions): ValueSource {
  return at(context.place, () => {
    const field = fieldOf(context, options, "keyword");
    return field.storage === "terms" ? termSource(field, context, options) : numberKeySource(field, context, options);
  });
}

/** A bucket with its `key`, its `key_as_string` if it has one, and its count. */
export function keyedBucket({ value, print }: ValueSource, key: KeyArray[number], docCount: number): Bucket {
  const exact = value(key);
  if (typeof exact === "string" || (!print && typeof exact === "number")) return { key: exact, doc_count: docCount };
  return { key: Number(exact), key_as_string: print?.(exact) ?? String(exact), doc_count: docCount };
}
