import { formatAddress, parseAddress } from "./addresses.js";
import { type DateOptions, formatDate, millisOf, parseDate } from "./dates.js";
import { type Input, Refusal, unsupported, type Value } from "./values.js";

export interface Field {
  type?: string;
  properties?: Record<string, Field>;
  fields?: Record<string, Field>;
  format?: string;
  scaling_factor?: number;
  null_value?: Input;
  ignore_above?: number;
  ignore_malformed?: boolean;
  /** An inferred string, on which `match` matches words. */
  words?: boolean;
  /** Set on a text field, which is read as a keyword with a value for each word. */
  fielddata?: boolean;
  fielddata_frequency_filter?: { min?: number; max?: number; min_segment_size?: number };
  /** The words that pass that filter. */
  kept?: Set<Value>;
  relations?: Record<string, string | string[]>;
  _source?: { mode?: string };
}

const INTEGER_RANGES: Record<string, [bigint, bigint]> = {
  byte: [-128n, 127n],
  short: [-32_768n, 32_767n],
  integer: [-(2n ** 31n), 2n ** 31n - 1n],
  long: [-(2n ** 63n), 2n ** 63n - 1n],
  unsigned_long: [0n, 2n ** 64n - 1n],
};

export const isInteger = (field: Field): boolean => String(field.type) in INTEGER_RANGES;
export const isFloat = (field: Field): boolean => /double|float/.test(String(field.type));
export const isDate = (field: Field): boolean => field.type === "date" || field.type === "date_nanos";

/** A bigint when it is whole, so that it compares exactly. */
export function parseNumber(input: Input): number | bigint {
  if (/^-?\d+$/.test(String(input))) return BigInt(input as string);
  const value = typeof input === "boolean" || input === "" ? Number.NaN : Number(input);
  if (!Number.isFinite(value)) throw new Refusal(`not a number: ${input}`);
  return Number.isInteger(value) ? BigInt(value) : value;
}

function roundToHalf(value: number): number {
  const step = 2 ** (Math.max(-14, Math.floor(Math.log2(Math.abs(value)))) - 10);
  const steps = Math.round(value / step);
  const tieToOdd = steps - value / step === 0.5 && steps % 2 !== 0;
  const half = (tieToOdd ? steps - 1 : steps) * step;
  if (Math.abs(half) > 65_504) throw new Refusal(`out of range: ${value}`);
  return half;
}

function parseFloatAs(field: Field, input: Input): number {
  parseNumber(input);
  const value = Number(input);
  const factor = field.scaling_factor ?? 1;
  if (field.type === "scaled_float") return Math.round(value * factor) / factor + 0;
  if (field.type === "half_float") return roundToHalf(Math.fround(value));
  return field.type === "float" ? Math.fround(value) : value;
}

/** The value that a field holds for an input. Dates are milliseconds, or nanoseconds for `date_nanos`. */
export function parseValue(field: Field, input: Input, options: DateOptions = {}): Value {
  if (field.type === "keyword") return String(input);
  if (field.type === "ip") return parseAddress(String(input));
  if (isFloat(field)) return parseFloatAs(field, input);
  if (isDate(field)) {
    const nanos = parseDate(input, { ...options, format: options.format ?? field.format });
    return field.type === "date" ? millisOf(nanos) : nanos;
  }
  if (field.type === "boolean") {
    if (!["true", "false"].includes(String(input))) throw new Refusal(`not a boolean: ${input}`);
    return String(input) === "true" ? 1n : 0n;
  }
  const [min, max] = INTEGER_RANGES[String(field.type)] ?? unsupported(`the type ${field.type}`);
  const parsed = parseNumber(input);
  const value = typeof parsed === "number" ? BigInt(Math.trunc(parsed)) : parsed;
  if (value < min || value > max) throw new Refusal(`out of range: ${input}`);
  return value;
}

/** A double as Java prints it: `1.0`, `1.0E7`. */
export function javaDouble(value: number): string {
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7;
  const [digits, exponent] = (plain ? String(value) : value.toExponential()).split("e");
  return (digits.includes(".") ? digits : `${digits}.0`) + (plain ? "" : `E${Number(exponent)}`);
}

const decimalFormats = new Map<string, Intl.NumberFormat>();

/** Patterns of zeros only, such as `000` or `0.00`. */
function formatDecimal(value: number | bigint, pattern: string): string {
  const [, whole, fraction = ""] = /^(0+)(?:\.(0+))?$/.exec(pattern) ?? unsupported(`the format ${pattern}`);
  const options = {
    useGrouping: false,
    minimumIntegerDigits: whole.length,
    minimumFractionDigits: fraction.length,
    maximumFractionDigits: fraction.length,
    roundingMode: "halfEven",
  } as const;
  const format = decimalFormats.get(pattern) ?? new Intl.NumberFormat("en-US", options);
  decimalFormats.set(pattern, format);
  return format.format(value);
}

export function hasFormat(field: Field, options: DateOptions): boolean {
  return isDate(field) || field.type === "boolean" || options.format !== undefined;
}

/** A value as aggregations print it. Dates are milliseconds. */
export function formatValue(field: Field, value: Value, options: DateOptions): string {
  if (typeof value === "string") return value;
  if (field.type === "ip") return formatAddress(BigInt(value));
  if (field.type === "boolean") return String(Number(value) !== 0);
  if (isDate(field)) {
    return formatDate(Math.trunc(Number(value)), { ...options, format: options.format ?? field.format });
  }
  if (options.format !== undefined) return formatDecimal(value, options.format);
  return typeof value === "number" ? javaDouble(value) : String(value);
}
