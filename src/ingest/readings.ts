import * as sign from "./evidence.js";
import { DATE_ORDERS, type DateOrder, type DecimalMark } from "./load-options.js";

/** How a column spells its numbers and dates. */
export interface Conventions {
  decimal: DecimalMark;
  dateOrder: DateOrder;
}

type InferredType = "keyword" | "long" | "unsigned_long" | "double" | "date" | "boolean";

/** How to read a column. */
export interface Reading extends Conventions {
  /** The type that its values call for, or undefined if it has none. A mapping overrides it. */
  type: InferredType | undefined;
  hasFraction: boolean;
  /** Set where the convention is only a guess, which must not stand once the whole file is read. */
  doubts: { decimal: boolean; dateOrder: boolean };
}

/** What is known of a file beside its values. */
export interface Habits extends Partial<Conventions> {
  usualDecimal?: DecimalMark;
  commasGroup?: boolean;
  detectDates: boolean;
}

export type Signs = ReadonlyMap<string, number>;

export const RULES_OUT: Record<DecimalMark | DateOrder, number> = {
  point: sign.NOT_POINT,
  comma: sign.NOT_COMMA,
  dmy: sign.NOT_DMY,
  mdy: sign.NOT_MDY,
  ymd: sign.NOT_YMD,
};

const MARKS: readonly DecimalMark[] = ["point", "comma"];
const KINDS = sign.NUMBER | sign.DATE | sign.BOOLEAN | sign.TEXT | sign.CODE;

/** The choices that the signs leave. Each further witness is heard only while several are left, and unless it leaves none. */
function narrow<Choice extends keyof typeof RULES_OUT>(choices: readonly Choice[], witnesses: number[]): Choice[] {
  let left = choices.filter((choice) => !(witnesses[0] & RULES_OUT[choice]));
  for (const signs of witnesses) {
    const fewer = left.filter((choice) => !(signs & RULES_OUT[choice]));
    if (fewer.length > 0) left = fewer;
  }
  return left;
}

function numberType(signs: number, hasFraction: boolean): InferredType {
  const currencies = signs & sign.ANY_CURRENCY;
  if (currencies & (currencies - 1)) return "keyword";
  const fitsNoInteger = signs & sign.HUGE || (signs & sign.UNSIGNED && signs & sign.NEGATIVE);
  if (hasFraction || fitsNoInteger) return signs & sign.INEXACT ? "keyword" : "double";
  return signs & sign.UNSIGNED ? "unsigned_long" : "long";
}

function typeOf(signs: number, reading: Reading, habits: Habits): InferredType | undefined {
  const kinds = signs & KINDS;
  if (kinds === 0) return signs & (sign.PLACEHOLDER | sign.BLANK) ? "keyword" : undefined;
  if (kinds === sign.DATE) {
    const detected = habits.detectDates || signs & sign.NATIVE;
    return detected && !(signs & RULES_OUT[reading.dateOrder]) ? "date" : "keyword";
  }
  if (!(signs & sign.NATIVE)) return "keyword";
  if (kinds === sign.BOOLEAN) return "boolean";
  if (kinds !== sign.NUMBER || signs & RULES_OUT[reading.decimal]) return "keyword";
  return numberType(signs, reading.hasFraction);
}

/** What the columns that hold numbers or dates alone say of the whole file. */
function commonSigns(columns: Signs): number {
  let common = 0;
  for (const signs of columns.values()) {
    const kinds = signs & KINDS;
    if ((kinds === sign.NUMBER && !(signs & sign.FIXED_MARK)) || kinds === sign.DATE) common |= signs;
  }
  return common;
}

/**
 * Decides how to read each column of a file. A convention comes from the options, the column's own values, the file's
 * other columns, or the same column in the other files, in that order.
 */
export function decideReadings(columns: Signs, habits: Habits, elsewhere?: Signs): Map<string, Reading> {
  const common = commonSigns(columns);
  const readings = new Map<string, Reading>();
  for (const [path, signs] of columns) {
    const witnesses = [signs, common, elsewhere?.get(path) ?? 0];
    const given = signs & sign.FIXED_MARK ? "point" : habits.decimal;
    const marks = given ? [given] : narrow(MARKS, witnesses);
    const orders = habits.dateOrder ? [habits.dateOrder] : narrow(DATE_ORDERS, witnesses);
    const decimal = marks.length === 1 ? marks[0] : "point";
    const doubtful = (habits.usualDecimal ? 0 : sign.DOUBTFUL_POINT) | (habits.commasGroup ? 0 : sign.DOUBTFUL_COMMA);
    const reading: Reading = {
      type: undefined,
      decimal,
      dateOrder: orders[0] ?? "dmy",
      hasFraction: (signs & (decimal === "point" ? sign.FRACTION_IF_POINT : sign.FRACTION_IF_COMMA)) !== 0,
      doubts: {
        decimal: marks.length > 1 && (signs & doubtful) !== 0,
        dateOrder: orders.length !== 1 && (signs & sign.DOUBTFUL_DATE) !== 0,
      },
    };
    reading.type = typeOf(signs, reading, habits);
    readings.set(path, reading);
  }
  return readings;
}

/** The type that holds a column's values in several files. `signs` are those of them all. */
export function commonType(readings: readonly Reading[], signs: readonly number[]): InferredType | undefined {
  const valued = readings.filter((_, i) => signs[i] & KINDS);
  const types = new Set((valued.length > 0 ? valued : readings).flatMap(({ type }) => type ?? []));
  if (types.size <= 1) return [...types][0];
  if (types.has("keyword") || types.has("date") || types.has("boolean")) return "keyword";
  const all = signs.reduce((left, right) => left | right);
  return numberType(all, types.has("double"));
}

/** Whether rows with these signs come out the same under both conventions. */
export function readAlike(signs: number, used: Conventions, final: Conventions): boolean {
  const marked = sign.NOT_POINT | sign.NOT_COMMA | sign.DOUBTFUL_POINT | sign.DOUBTFUL_COMMA;
  const ordered = sign.NOT_DMY | sign.NOT_MDY | sign.NOT_YMD | sign.DOUBTFUL_DATE;
  return (
    (used.decimal === final.decimal || !(signs & marked)) && (used.dateOrder === final.dateOrder || !(signs & ordered))
  );
}
