import { illegalArgument, quote } from "../errors.js";
import { type Field, type NumberField, UNSIGNED_BIAS } from "../mapping/field.js";
import { dateFormatOf } from "../mapping/field-types.js";
import { narrowed } from "../mapping/numbers.js";
import { valueFormat } from "../mapping/value-format.js";
import type { DocValues } from "../segment/doc-values.js";
import { dateFormat } from "../values/date-format.js";

export type Shown = string | number | bigint | boolean;

/** An integer past 2^53 is a string of digits, so that it survives JSON.stringify, or a bigint if it is to be `exact`. */
export function shownInteger(value: bigint, exact: boolean): number | bigint | string {
  const number = narrowed(value);
  return typeof number === "number" || exact ? number : String(number);
}

/** The shortest decimal that stands for the same 32-bit float. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export interface Showing {
  format?: string;
  exact: boolean;
}

/** How a hit shows a number as it is stored. */
export function numberShower(field: NumberField, { format, exact }: Showing): (stored: number | bigint) => Shown {
  if (field.storage === "integer" && field.meaning === "date") {
    const dates = dateFormat(format ?? dateFormatOf(field.definition));
    if (field.reading === "nanos") return (nanos) => dates.formatNanos(BigInt(nanos));
    return (millis) => dates.formatMillis(Number(millis));
  }
  const { print } = valueFormat(field, { format, now: 0 });
  if (field.storage !== "integer") {
    const show = print ?? (field.storage === "float32" ? shortestFloat : Number);
    return (value) => show(Number(value));
  }
  if (field.meaning === "boolean") return (value) => Number(value) !== 0;
  const bias = field.reading === "unsigned" ? UNSIGNED_BIAS : 0n;
  return (value) => print?.(narrowed(BigInt(value) + bias)) ?? shownInteger(BigInt(value) + bias, exact);
}

/** How a hit shows a document's values in a field. Throws if the format does not suit the field. */
export function valuesShower(field: Field, showing: Showing): (values: DocValues, doc: number) => Shown[] {
  if (field.storage !== "terms") {
    const show = numberShower(field, showing);
    return (values, doc) => values.numbers(doc).map(show);
  }
  if (showing.format !== undefined)
    throw illegalArgument(`the ${field.definition.type} field ${quote(field.name)} takes no format`);
  return (values, doc) => values.terms(doc, field.decode);
}
