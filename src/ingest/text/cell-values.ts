import type { Scalar } from "../../schema.js";
import { type Instant, toEpochNanos } from "../../values/calendar.js";
import { DEFAULT_NANOS_FORMAT, dateFormat, isIsoDate } from "../../values/date-format.js";
import type { Want } from "../batch.js";
import * as sign from "../evidence.js";
import type { Conventions } from "../readings.js";
import { CELL, LITERAL, STRING } from "./cells.js";
import { dateSigns, spelledDate } from "./spelled-dates.js";
import { isPlaceholder, numberSigns, spelledNumber } from "./spelled-numbers.js";

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const MARK_SIGNS = sign.NOT_COMMA | sign.DOUBTFUL_POINT | sign.CODE;

function booleanOf(text: string): boolean | undefined {
  return /^(true|false)$/i.test(text) ? text.length === 4 : undefined;
}

/** What a cell shows of its column's type. */
export function signsOfText(given: string, kind: number): number {
  const text = given.trim();
  if (text === "") return kind === CELL ? 0 : sign.BLANK;
  const native = kind === STRING ? 0 : sign.NATIVE;
  if (booleanOf(text) !== undefined) return sign.BOOLEAN | native;
  if (kind === CELL || JSON_NUMBER.test(text)) {
    const signs = numberSigns(text);
    if (signs !== 0) return native | (kind === CELL ? signs : (signs & ~MARK_SIGNS) | sign.FIXED_MARK);
  }
  if (isPlaceholder(text)) return sign.PLACEHOLDER;
  return dateSigns(text) || (isIsoDate(text) ? sign.DATE : sign.TEXT);
}

/** An instant as a value that a date_nanos field takes without loss. */
export function exactDate(instant: Instant): Scalar {
  return instant.nanos === 0
    ? new Date(instant.millis)
    : dateFormat(DEFAULT_NANOS_FORMAT).formatNanos(toEpochNanos(instant));
}

/** A cell as a field wants it. What does not read that way stays text, for the field to take or refuse. */
export function valueOfText(given: string, kind: number, want: Want, conventions: Conventions): Scalar | null {
  if (kind === LITERAL) return booleanOf(given) ?? spelledNumber(given, "point") ?? given;
  if (want === "raw") return given;
  const text = given.trim();
  if (text === "" || isPlaceholder(text)) return null;
  if (want === "boolean") return booleanOf(text) ?? given;
  if (want === "number") return (kind === CELL ? spelledNumber(text, conventions.decimal) : undefined) ?? given;
  const instant = spelledDate(text, conventions.dateOrder);
  if (!instant) return text;
  return want === "nanos" ? exactDate(instant) : new Date(instant.millis);
}
