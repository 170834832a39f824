import {
  type Field,
  isDate,
  MAX_LONG,
  MIN_LONG,
  type NumberField,
  type TermField,
  termBytes,
  UNSIGNED_BIAS,
} from "../mapping/field.js";
import { refuseGenerated } from "../mapping/generated-id.js";
import { finiteNumber, nextDouble, sortableKey } from "../mapping/numbers.js";
import { type FormatOptions, valueFormat } from "../mapping/value-format.js";
import { termList } from "../scan/term-tests.js";
import type { Scalar } from "../schema.js";
import { ID_COLUMN } from "../segment/chunk.js";
import { parseCidr } from "../values/ip.js";
import { anyOf, type Filter, NONE, type NumberRange } from "./filter.js";

export interface Bounds {
  gt?: Scalar | null;
  gte?: Scalar | null;
  lt?: Scalar | null;
  lte?: Scalar | null;
}

/** The first term after this one. */
function successor(term: Uint8Array): Uint8Array {
  const next = new Uint8Array(term.length + 1);
  next.set(term);
  return next;
}

function termRange(field: TermField, { gt, gte, lt, lte }: Bounds): Filter {
  const from = (inclusive: Scalar | null | undefined, after: Scalar | null | undefined): Uint8Array | undefined => {
    if (after != null) return successor(termBytes(field, after));
    return inclusive == null ? undefined : termBytes(field, inclusive);
  };
  return { kind: "termRange", column: field.column, low: from(gte, gt), high: from(lt, lte) };
}

function numberRange(field: NumberField, { gt, gte, lt, lte }: Bounds, options: FormatOptions): NumberRange {
  const range = { kind: "numberRange" as const, column: field.column };
  const format = valueFormat(field, options);
  if (field.storage !== "integer") {
    const exact = field.definition.type === "scaled_float";
    const value = (bound: Scalar): number => (exact ? finiteNumber(bound) : field.round(finiteNumber(bound)));
    const beyond = (bound: Scalar, direction: 1 | -1): number =>
      Number.isFinite(value(bound)) ? nextDouble(value(bound), direction) : value(bound);
    const low = gt != null ? beyond(gt, 1) : gte != null ? value(gte) : -Infinity;
    return { ...range, low, high: lt != null ? beyond(lt, -1) : lte != null ? value(lte) : Infinity };
  }
  const bias = field.reading === "unsigned" ? UNSIGNED_BIAS : 0n;
  const low =
    gt != null ? format.bracket(gt, true).floor + 1n : gte != null ? format.bracket(gte).ceil : MIN_LONG + bias;
  const high =
    lt != null ? format.bracket(lt).ceil - 1n : lte != null ? format.bracket(lte, true).floor : MAX_LONG + bias;
  return { ...range, low: low - bias, high: high - bias };
}

export function rangeFilter(field: Field, bounds: Bounds, options: FormatOptions): Filter {
  return field.storage === "terms" ? termRange(field, bounds) : numberRange(field, bounds, options);
}

function isCidr(field: Field, value: Scalar): value is string {
  return field.definition.type === "ip" && typeof value === "string" && value.includes("/");
}

/** The documents that have a value. A date stands for all the time that it leaves open, and a CIDR block for its addresses. */
export function valueFilter(field: Field, value: Scalar, options: FormatOptions): Filter {
  if (field.column === ID_COLUMN) refuseGenerated(value);
  if (isCidr(field, value)) {
    const { first, last } = parseCidr(value);
    return { kind: "termRange", column: field.column, low: first, high: successor(last) };
  }
  const exact = field.storage === "float64" ? field.round(finiteNumber(value)) : value;
  return rangeFilter(field, { gte: exact, lte: exact }, options);
}

/** Up to this many values, a vector comparison for each beats one look-up a row. */
const FEW_VALUES = 3;

/** The documents that have any of the values. */
export function valuesFilter(field: Field, values: readonly Scalar[], options: FormatOptions): Filter {
  if (values.length <= FEW_VALUES) return anyOf(values.map((value) => valueFilter(field, value, options)));
  const { column } = field;
  if (column === ID_COLUMN) values.forEach(refuseGenerated);
  if (field.storage === "terms") {
    const blocks = values.filter((value) => isCidr(field, value)).map((value) => valueFilter(field, value, options));
    const terms = values.filter((value) => !isCidr(field, value)).map((value) => termBytes(field, value));
    return anyOf([{ kind: "terms", column, test: termList(terms) }, ...blocks]);
  }
  const ranges = values.map((value) => valueFilter(field, value, options) as NumberRange);
  const keys = ranges.flatMap(({ low, high }): bigint[] => {
    if (low !== high) return [];
    if (typeof low === "bigint") return low < MIN_LONG || low > MAX_LONG ? [] : [low];
    return low === 0 ? [sortableKey(-0), sortableKey(0)] : [sortableKey(low)];
  });
  const set: Filter = {
    kind: "numberSet",
    column,
    keys: BigInt64Array.from(keys).sort(),
    doubles: field.storage !== "integer",
  };
  return anyOf([keys.length > 0 ? set : NONE, ...(isDate(field) ? ranges.filter(({ low, high }) => low < high) : [])]);
}
