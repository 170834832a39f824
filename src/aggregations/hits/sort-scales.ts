import type { FieldSortKey } from "../../collect/hits/hit-specs.js";
import { numberShower, type Showing, type Shown, shortestFloat, shownInteger } from "../../hits/shown-values.js";
import {
  type IntegerField,
  isDate,
  MAX_LONG,
  MIN_LONG,
  type NumberField,
  type TermField,
  termBytes,
  UNSIGNED_BIAS,
} from "../../mapping/field.js";
import { bracketOf, finiteNumber, fromSortableKey, sortableKey } from "../../mapping/numbers.js";
import { valueFormat } from "../../mapping/value-format.js";
import { asTerm } from "../../ordinals/terms.js";
import type { Scalar } from "../../schema.js";
import type { OrdinalsHandle } from "../definition.js";

/** Translates between a field's values and its sort keys. */
export interface Scale {
  values: FieldSortKey["values"];
  /** The keys that put a document without a value before, and after, all others. */
  ends: [lowest: bigint, highest: bigint];
  /** Checks a value at once. The key is there once the search has its ordinals. */
  keyOf(value: Scalar): () => bigint;
  show(key: bigint): Shown | null;
}

/**
 * The term with the global ordinal g has the key 4 (g + 1). Between two terms that leaves a key for a `missing` that no
 * document has, and one on either side of it: with a = 4 and b = 8, a missing "ab" is 6, "aa" is 5 and "abc" is 7.
 */
export function termScale(field: TermField, ordinals: OrdinalsHandle, missing: Scalar | undefined): Scale {
  const filler = missing === undefined ? undefined : termBytes(field, missing);
  return {
    values: { map: ordinals.index },
    ends: [MIN_LONG, MAX_LONG],
    keyOf(value) {
      const term = termBytes(field, value);
      return () => {
        const { ord, found } = ordinals.get().seekCeil(term);
        return BigInt(ord * 4 + (found ? 4 : 2 + (filler ? Buffer.compare(term, filler) : 0)));
      };
    },
    show(key) {
      if (key === MIN_LONG || key === MAX_LONG) return null;
      return field.decode(filler && key % 4n !== 0n ? asTerm(filler) : ordinals.get().term(Number(key / 4n) - 1));
    },
  };
}

/** With `asFloats`, the keys are 32-bit floats, and are shown with no more digits than those have. */
export function doubleScale(field: NumberField, asFloats: boolean): Scale {
  return {
    values: { doubles: true, reading: field.storage === "integer" ? field.reading : "plain" },
    ends: [sortableKey(-Infinity), sortableKey(Infinity)],
    keyOf(value) {
      const number = /^-?Infinity$/.test(String(value)) ? Number(value) : finiteNumber(value);
      return () => sortableKey(asFloats ? Math.fround(number) : number);
    },
    show(key) {
      const value = fromSortableKey(key);
      return !Number.isFinite(value) ? String(value) : asFloats ? shortestFloat(value) : value;
    },
  };
}

/** Dates count in their field's own unit, unless a `format` prints them. */
export function integerScale(field: IntegerField, { format, exact, now }: Showing & { now: number }): Scale {
  const bias = field.reading === "unsigned" ? UNSIGNED_BIAS : 0n;
  const spelling = valueFormat(field, { format, now });
  const print = format === undefined ? undefined : numberShower(field, { format, exact });
  const isRaw = (value: Scalar): boolean =>
    typeof value === "number" ||
    typeof value === "bigint" ||
    (typeof value === "string" && /^-?\d{16,}$/.test(value) && (format === undefined || value.length > 18));
  return {
    values: { doubles: false, reading: field.reading === "unsigned" ? "unsigned" : "plain" },
    ends: [MIN_LONG, MAX_LONG],
    keyOf(value) {
      const { floor, ceil } = isRaw(value) ? bracketOf(value) : spelling.bracket(value);
      const key = (floor < 0n ? ceil : floor) - bias;
      return () => (key < MIN_LONG ? MIN_LONG : key > MAX_LONG ? MAX_LONG : key);
    },
    show: (key) =>
      print && isDate(field) && key !== MIN_LONG && key !== MAX_LONG ? print(key) : shownInteger(key + bias, exact),
  };
}
