import * as v from "valibot";
import { illegalArgument, quote } from "../errors.js";
import type { Term } from "../ordinals/terms.js";
import { choice, flag, integer, number, options, type Scalar, text } from "../schema.js";
import { MAX_MILLIS } from "../values/calendar.js";
import {
  type DateFormat,
  DEFAULT_DATE_FORMAT,
  DEFAULT_NANOS_FORMAT,
  dateFormat,
  dateOutOfRange,
} from "../values/date-format.js";
import { roundToHalf } from "../values/half-float.js";
import { formatIp, parseIp } from "../values/ip.js";
import {
  type Codec,
  type FieldDefinition,
  type FloatCodec,
  type IntegerCodec,
  MAX_LONG,
  MIN_LONG,
  type Reading,
  UNSIGNED_BIAS,
} from "./field.js";
import { bracketOf, finiteNumber, narrowed } from "./numbers.js";
import { checkRelations, relationsOption } from "./relations.js";

/** A type of field: the mapping options that it takes beside the common ones, and how it stores values. */
interface FieldType {
  options: v.ObjectEntries;
  codec(definition: FieldDefinition): Codec;
}

export const NANOS_PER_MILLI = 1_000_000n;

const lenient = { ignore_malformed: v.optional(flag) };
const numeric = { ...lenient, coerce: v.optional(flag) };
const dated = { ...lenient, format: v.optional(text) };

/** A stored integer as aggregations see it. */
export function readInteger(stored: number | bigint, reading: Reading): bigint {
  if (reading === "nanos") return BigInt(stored) / NANOS_PER_MILLI;
  return BigInt(stored) + (reading === "unsigned" ? UNSIGNED_BIAS : 0n);
}

export function scalarText(value: Scalar): string {
  if (!(value instanceof Date)) return String(value);
  if (Number.isNaN(value.getTime())) throw illegalArgument("the Date is invalid");
  return value.toISOString();
}

function decodeUtf8({ bytes, length }: Term): string {
  return (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes)).toString("utf8", 0, length);
}

function refuseString(value: Scalar, { coerce }: FieldDefinition): void {
  if (coerce === false && typeof value === "string")
    throw illegalArgument(`${quote(value)} is a string, and coerce is off`);
}

function integerType(min: bigint, max: bigint, bias: bigint = 0n): FieldType {
  const low = Math.max(Number(min), Number.MIN_SAFE_INTEGER);
  const high = Math.min(Number(max), Number.MAX_SAFE_INTEGER);
  return {
    options: numeric,
    codec: (definition) => ({
      storage: "integer",
      reading: bias === 0n ? "plain" : "unsigned",
      meaning: "number",
      encode(value: Scalar): number | bigint {
        if (typeof value === "number" && Number.isInteger(value) && value >= low && value <= high && !bias)
          return value + 0;
        refuseString(value, definition);
        const { floor, ceil } = bracketOf(value);
        if (floor !== ceil && definition.coerce === false)
          throw illegalArgument(`${quote(value)} has a fraction, and coerce is off`);
        const whole = floor < 0n ? ceil : floor;
        if (whole < min || whole > max) throw illegalArgument(`${quote(value)} is outside ${min} to ${max}`);
        return narrowed(whole - bias);
      },
    }),
  };
}

function floatCodec(
  definition: FieldDefinition,
  storage: FloatCodec["storage"],
  round: FloatCodec["round"],
): FloatCodec {
  return {
    storage,
    round,
    encode(value: Scalar): number {
      refuseString(value, definition);
      const rounded = round(finiteNumber(value));
      if (!Number.isFinite(rounded)) throw illegalArgument(`${quote(value)} is too large for the type`);
      return rounded;
    },
  };
}

export function dateFormatOf({ format, type }: FieldDefinition): string {
  return format ?? (type === "date_nanos" ? DEFAULT_NANOS_FORMAT : DEFAULT_DATE_FORMAT);
}

/** A number counts epoch milliseconds, unless the format is one that is made of digits, such as epoch_second. */
export function readsAsMillis(value: Scalar, format: DateFormat): boolean {
  if (typeof value !== "number" && typeof value !== "bigint") return value instanceof Date;
  return format.pattern.includes("epoch_millis") || !format.accepts(String(value));
}

export function epochMillis(value: Scalar): number {
  const millis = Math.floor(Number(value)) + 0;
  if (!(Math.abs(millis) <= MAX_MILLIS)) throw dateOutOfRange(String(value));
  return millis;
}

function dateCodec(definition: FieldDefinition): IntegerCodec {
  const format = dateFormat(dateFormatOf(definition));
  return {
    storage: "integer",
    reading: "plain",
    meaning: "date",
    encode: (value) => (readsAsMillis(value, format) ? epochMillis(value) : format.parseMillis(String(value))),
  };
}

function nanosCodec(definition: FieldDefinition): IntegerCodec {
  const format = dateFormat(dateFormatOf(definition));
  return {
    storage: "integer",
    reading: "nanos",
    meaning: "date",
    encode(value: Scalar): bigint {
      const nanos = readsAsMillis(value, format)
        ? BigInt(epochMillis(value)) * NANOS_PER_MILLI
        : format.parseNanos(String(value));
      if (nanos < 0n || nanos > MAX_LONG) throw illegalArgument(`${quote(value)} is outside the years 1970 to 2262`);
      return nanos;
    },
  };
}

function encodeBoolean(value: Scalar): number {
  if (value === true || value === "true") return 1;
  if (value === false || value === "false" || value === "") return 0;
  throw illegalArgument(`${quote(value)} is neither true nor false`);
}

const STRINGS: Codec = { storage: "terms", encode: scalarText, decode: decodeUtf8 };
const frequency = v.optional(number("a number of at least 0", (bound) => bound >= 0));

const textType: FieldType = {
  options: {
    fielddata: v.optional(flag),
    fielddata_frequency_filter: v.optional(
      options({ min: frequency, max: frequency, min_segment_size: v.optional(integer(0)) }),
    ),
    eager_global_ordinals: v.optional(flag),
    analyzer: v.optional(choice(["standard"])),
    search_analyzer: v.optional(choice(["standard"])),
    // Queries do not rank, so these two have nothing to switch.
    norms: v.optional(flag),
    index_options: v.optional(choice(["docs", "freqs", "positions", "offsets"])),
  },
  codec: () => STRINGS,
};

export const FIELD_TYPES: ReadonlyMap<string, FieldType> = new Map(
  Object.entries<FieldType>({
    keyword: {
      options: { eager_global_ordinals: v.optional(flag), ignore_above: v.optional(integer(0)) },
      codec: () => STRINGS,
    },
    text: textType,
    match_only_text: textType,
    join: {
      options: { relations: relationsOption, eager_global_ordinals: v.optional(flag) },
      codec(definition: FieldDefinition): Codec {
        checkRelations(definition);
        return STRINGS;
      },
    },
    ip: {
      options: { ...lenient, eager_global_ordinals: v.optional(flag) },
      codec: () => ({
        storage: "terms",
        encode: (value) => parseIp(scalarText(value)),
        decode: ({ bytes, length }) => formatIp(bytes.subarray(0, length)),
      }),
    },
    long: integerType(MIN_LONG, MAX_LONG),
    integer: integerType(-(2n ** 31n), 2n ** 31n - 1n),
    short: integerType(-32768n, 32767n),
    byte: integerType(-128n, 127n),
    unsigned_long: integerType(0n, 2n ** 64n - 1n, UNSIGNED_BIAS),
    double: { options: numeric, codec: (definition) => floatCodec(definition, "float64", (value) => value) },
    float: { options: numeric, codec: (definition) => floatCodec(definition, "float32", Math.fround) },
    half_float: { options: numeric, codec: (definition) => floatCodec(definition, "float32", roundToHalf) },
    scaled_float: {
      options: { ...numeric, scaling_factor: number("a number above 0", (factor) => factor > 0) },
      codec(definition: FieldDefinition): FloatCodec {
        const factor = definition.scaling_factor ?? 1;
        return floatCodec(definition, "float64", (value) => Math.round(value * factor) / factor + 0);
      },
    },
    boolean: {
      options: lenient,
      codec: () => ({ storage: "integer", reading: "plain", meaning: "boolean", encode: encodeBoolean }),
    },
    date: { options: dated, codec: dateCodec },
    date_nanos: { options: dated, codec: nanosCodec },
  }),
);
