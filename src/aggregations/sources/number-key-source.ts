import type { KeyTest, NumberKeys } from "../../collect/specs.js";
import { at, illegalArgument, quote } from "../../errors.js";
import { isDate, MAX_LONG, MIN_LONG, type NumberField, UNSIGNED_BIAS } from "../../mapping/field.js";
import { type Bracket, bracketOf, fromSortableKey, narrowed, sortableKey } from "../../mapping/numbers.js";
import { valueFormat } from "../../mapping/value-format.js";
import type { Scalar } from "../../schema.js";
import type { AggregationContext } from "../definition.js";
import { extentOf, fanOutOf } from "./field-options.js";
import { testsOf } from "./include-exclude.js";
import { numberSpec } from "./number-source.js";
import type { ValueOptions, ValueSource } from "./value-source.js";

const MAX_ORDINALS = 2n ** 31n;

/** Keys that are numbers: their distance from the least where the range is narrow, and otherwise their 64 bits. */
export function numberKeySource(
  field: NumberField,
  context: AggregationContext,
  options: ValueOptions,
): Omit<ValueSource, "exact"> {
  const format = valueFormat(field, {
    format: options.format,
    time_zone: options.time_zone,
    now: context.resources.now,
  });
  const bracket = (value: Scalar): Bracket => (isDate(field) ? bracketOf(format.number(value)) : format.bracket(value));
  const given = options.missing ?? undefined;
  const missingBracket = given === undefined ? undefined : at("missing", () => bracket(given));
  const doubles = field.storage !== "integer" || missingBracket?.floor !== missingBracket?.ceil;
  const bias = field.storage === "integer" && field.reading === "unsigned" && !doubles ? UNSIGNED_BIAS : 0n;
  const keyOf = (value: Scalar): bigint => (doubles ? sortableKey(format.number(value)) : bracket(value).floor - bias);
  const inRange = (key: bigint): boolean => key >= MIN_LONG && key <= MAX_LONG;

  const missing = given === undefined ? undefined : keyOf(given);
  if (missing !== undefined && !inRange(missing))
    throw illegalArgument(`missing: ${quote(given)} is out of range for ${quote(field.name)}`);
  const tests = testsOf<KeyTest>(options, {
    // As in Elasticsearch, an empty list of numbers filters nothing.
    list: (values) =>
      values.length === 0
        ? undefined
        : { kind: "list", keys: BigInt64Array.from(values.map(keyOf).filter(inRange)).sort() },
    pattern() {
      throw illegalArgument(
        `the ${field.definition.type} field ${quote(field.name)} takes a list of values, not a regular expression`,
      );
    },
  });

  const bounds = doubles ? [] : (extentOf(field, context) ?? []).map((bound) => BigInt(bound) - bias);
  const [least = 0n, ...rest] = BigInt64Array.from(missing === undefined ? bounds : [...bounds, missing]).sort();
  const span = (rest.at(-1) ?? least) - least + 1n;
  const wide = doubles || span > MAX_ORDINALS;
  const lowest = wide ? 0n : least;
  const keys: NumberKeys = {
    kind: "numbers",
    field: numberSpec(field),
    doubles,
    lowest,
    missing,
    size: wide ? Infinity : Number(span),
    ...tests,
  };

  return {
    field,
    kind: doubles ? "d" : bias ? "ul" : "l",
    spec: () => keys,
    fanOut: fanOutOf(field, context, missing !== undefined),
    print: format.print,
    value: (key) => (doubles ? fromSortableKey(key as bigint) : narrowed(BigInt(key) + lowest + bias)),
    locate(value) {
      if (doubles) return { key: keyOf(value), found: true };
      const { floor, ceil } = bracket(value);
      return { key: ceil - bias - lowest, found: floor === ceil };
    },
  };
}
