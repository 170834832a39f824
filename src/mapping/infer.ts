import type { Scalar } from "../schema.js";
import { isIsoDate } from "../values/date-format.js";
import { type Field, type FieldDefinition, MAX_LONG, MIN_LONG } from "./field.js";

function fitsLong(value: number | bigint): boolean {
  return (typeof value === "bigint" || Number.isInteger(value)) && value >= MIN_LONG && value <= MAX_LONG;
}

/** The mapping of an unmapped field, from its first value. */
export function inferDefinition(value: Scalar, detectDates: boolean): FieldDefinition {
  const inferred = (type: string): FieldDefinition => ({ type, inferred: true });
  if (typeof value === "string") return inferred(detectDates && isIsoDate(value) ? "date" : "keyword");
  if (typeof value === "boolean") return inferred("boolean");
  if (value instanceof Date) return inferred("date");
  if (fitsLong(value)) return inferred("long");
  return inferred(typeof value === "bigint" && value > 0n ? "unsigned_long" : "double");
}

export function canWiden({ definition }: Field): boolean {
  return definition.inferred === true && definition.type === "long";
}

/** Whether an inferred long must become a double to hold a value. */
export function widens(value: Scalar): boolean {
  if (typeof value === "number") return !Number.isSafeInteger(value) && Number.isFinite(value) && !fitsLong(value);
  return typeof value === "string" && Number.isFinite(Number(value)) && !Number.isInteger(Number(value));
}
