import { illegalArgument, quote } from "../errors.js";
import { type Scalar, toNumber } from "../schema.js";
import { MAX_MILLIS } from "../values/calendar.js";
import { dateFormat } from "../values/date-format.js";
import { parseDateMath } from "../values/date-math.js";
import { numberFormat, unformatted } from "../values/number-format.js";
import { timeZone, UTC } from "../values/time-zone.js";
import { isDate, type NumberField } from "./field.js";
import { dateFormatOf, epochMillis, NANOS_PER_MILLI, readsAsMillis } from "./field-types.js";
import { type Bracket, bracketOf, finiteNumber } from "./numbers.js";

export interface FormatOptions {
  format?: string;
  time_zone?: string;
  /** What `now` is in date math. */
  now: number;
  /** Whether a number is epoch milliseconds even where the format could read its digits, as `epoch_second` can. */
  numbersAreMillis?: boolean;
}

/** How a request spells the values of a numeric, date or boolean field, and how a response does. */
export interface ValueFormat {
  /** In the field's own unit, which is nanoseconds for date_nanos. `roundUp` fills in the missing parts of a date. */
  bracket(value: Scalar, roundUp?: boolean): Bracket;
  /** As aggregations see it: dates are in milliseconds. */
  number(value: Scalar, roundUp?: boolean): number;
  /** Absent for plain numbers, which have no text in a response. */
  print?: (value: number | bigint) => string;
}

function floorToMillis(nanos: bigint): bigint {
  return nanos / NANOS_PER_MILLI - (nanos % NANOS_PER_MILLI < 0n ? 1n : 0n);
}

function dates(field: NumberField, { format: pattern, time_zone, now, numbersAreMillis }: FormatOptions): ValueFormat {
  const zone = time_zone === undefined ? UTC : timeZone(time_zone);
  const format = dateFormat(pattern ?? dateFormatOf(field.definition), zone);
  const nanos = (value: Scalar, roundUp: boolean = false): bigint =>
    (numbersAreMillis && typeof value !== "string") || readsAsMillis(value, format)
      ? BigInt(epochMillis(value)) * NANOS_PER_MILLI + (roundUp ? NANOS_PER_MILLI - 1n : 0n)
      : parseDateMath(String(value), { format, zone, now, roundUp });
  return {
    bracket(value: Scalar, roundUp?: boolean): Bracket {
      const instant =
        field.definition.type === "date_nanos" ? nanos(value, roundUp) : floorToMillis(nanos(value, roundUp));
      return { floor: instant, ceil: instant };
    },
    number: (value, roundUp) => Number(floorToMillis(nanos(value, roundUp))),
    // A sum or a variance of dates may be past the last date there is.
    print: (millis) =>
      Math.abs(Number(millis)) <= MAX_MILLIS ? format.formatMillis(Math.trunc(Number(millis))) : String(millis),
  };
}

function numbers(pattern: string | undefined): ValueFormat {
  if (pattern === undefined) return { bracket: bracketOf, number: finiteNumber };
  const plain = (value: Scalar): Scalar =>
    typeof value === "string" && Number.isNaN(toNumber(value)) ? (unformatted(value, pattern) ?? value) : value;
  return {
    bracket: (value) => bracketOf(plain(value)),
    number: (value) => finiteNumber(plain(value)),
    print: numberFormat(pattern),
  };
}

export function valueFormat(field: NumberField, options: FormatOptions): ValueFormat {
  if (isDate(field)) return dates(field, options);
  const { type } = field.definition;
  if (options.time_zone !== undefined)
    throw illegalArgument(`time_zone needs a date field, and ${quote(field.name)} is a ${type}`);
  if (type !== "boolean") return numbers(options.format);
  if (options.format !== undefined) throw illegalArgument(`the boolean field ${quote(field.name)} takes no format`);
  const number = (value: Scalar): number => Number((field as NumberField).encode(value));
  return { bracket: (value) => bracketOf(number(value)), number, print: (value) => String(Number(value) !== 0) };
}
