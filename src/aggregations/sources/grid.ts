import * as v from "valibot";
import type { KeyArray, PieceKeys } from "../../collect/specs.js";
import { at, illegalArgument } from "../../errors.js";
import { isDate } from "../../mapping/field.js";
import { epochMillis } from "../../mapping/field-types.js";
import { fromSortableKey, sortableKey } from "../../mapping/numbers.js";
import { valueFormat } from "../../mapping/value-format.js";
import { custom, number, type Scalar, text } from "../../schema.js";
import { parseDuration } from "../../values/duration.js";
import { type Pieces, pieceKey } from "../../values/pieces.js";
import { calendarInterval, fixedInterval, rounding } from "../../values/rounding.js";
import { timeZone, UTC } from "../../values/time-zone.js";
import type { AggregationContext, KeySource } from "../definition.js";
import { type FieldOptions, fieldOf } from "./field-options.js";
import { type NumberSource, numberSource } from "./number-source.js";

const MAX_ORDINALS = 2 ** 31;

export const numberGridOptions = {
  interval: number("a number above 0", (interval) => interval > 0),
  offset: v.optional(number(), 0),
};

export const dateGridOptions = {
  calendar_interval: v.optional(text),
  fixed_interval: v.optional(text),
  time_zone: v.optional(text),
  offset: v.optional(
    custom<string | number>(
      'a duration such as "+6h"',
      (value) => typeof value === "string" || Number.isInteger(value),
    ),
    0,
  ),
};

export interface Bounds {
  min?: Scalar | null;
  max?: Scalar | null;
}

type GridOptions = FieldOptions & { extended_bounds?: Bounds; hard_bounds?: Bounds };

/** The buckets of a histogram, numbered from 0 over all that the field and `extended_bounds` reach. */
export interface Grid extends KeySource {
  source: NumberSource;
  keyAt(index: number): number;
  /** The first index whose key is at least `key`. */
  ceil(key: number): number;
  /** The indexes that `extended_bounds` reaches. An open end reaches nothing. */
  extended: [first: number, last: number];
  indexOf(key: KeyArray[number]): number;
  keyOf(index: number): bigint;
}

/** How values fall into buckets. */
interface Steps {
  pieces(
    min: number,
    max: number,
  ): Pick<Pieces, "starts" | "origins" | "steps" | "firsts" | "count"> & Pick<Grid, "keyAt">;
  /** The key that an end of `extended_bounds` reaches. */
  reach(value: number): number;
  /** The least and greatest key that `hard_bounds` allows. */
  limits(min: number, max: number): [number, number];
}

export function packPieces(pieces: Record<"starts" | "origins" | "steps" | "firsts", ArrayLike<number>>): Float64Array {
  const { length } = pieces.starts;
  const packed = new Float64Array(length * 4);
  for (const [i, part] of [pieces.starts, pieces.origins, pieces.steps, pieces.firsts].entries())
    packed.set(part, i * length);
  return packed;
}

function gridOf(source: NumberSource, options: GridOptions, steps: Steps): Grid {
  // Among dates, a number is epoch milliseconds whatever the format.
  const numberOf = (end: Scalar): number =>
    typeof end === "number" && isDate(source.field) ? epochMillis(end) : source.format.number(end);
  const read = (name: "extended_bounds" | "hard_bounds", open: number): number[] =>
    at(name, () => {
      const { min, max } = options[name] ?? {};
      const [low, high] = [min, max].map((end) => (end == null ? NaN : numberOf(end)));
      if (low > high) throw illegalArgument("min is above max");
      return [Number.isNaN(low) ? open : low, Number.isNaN(high) ? -open : high];
    });
  const [extended, hard] = [read("extended_bounds", Infinity), read("hard_bounds", -Infinity)];
  if (extended[0] < hard[0] || extended[1] > hard[1])
    throw illegalArgument("extended_bounds reach outside hard_bounds");
  const reached = extended.map((end) => (Number.isFinite(end) ? steps.reach(end) : end));
  const ends = [...(source.extent ?? []), ...reached.filter(Number.isFinite)];
  const pieces = ends.length > 0 ? steps.pieces(Math.min(...ends), Math.max(...ends)) : steps.pieces(0, 0);
  const { count, keyAt } = pieces;
  if (!(count <= Number.MAX_SAFE_INTEGER))
    throw illegalArgument("the interval is too small for the range of the field");
  const firstWhere = (test: (key: number) => boolean): number => {
    let [low, high] = [0, count];
    while (low < high) {
      const middle = low + Math.floor((high - low) / 2);
      if (test(keyAt(middle))) high = middle;
      else low = middle + 1;
    }
    return low;
  };
  const ceil = (key: number): number => firstWhere((other) => other >= key);
  const [least, greatest] = steps.limits(hard[0], hard[1]);
  const wide = count > MAX_ORDINALS;
  const keys: PieceKeys = {
    kind: "pieces",
    field: source.spec,
    missing: source.missing,
    pieces: packPieces(pieces),
    size: wide ? Infinity : count,
    keep: options.hard_bounds && [ceil(least), firstWhere((key) => key > greatest) - 1],
  };
  return {
    source,
    fanOut: source.fanOut,
    spec: () => keys,
    keyAt,
    ceil,
    extended: reached.map((end) => (Number.isFinite(end) ? ceil(end) : end)) as Grid["extended"],
    indexOf: (key) => (typeof key === "bigint" ? fromSortableKey(key) : key),
    keyOf: (index) => (wide ? sortableKey(index) : BigInt(index)),
  };
}

export function numberGrid(
  context: AggregationContext,
  options: GridOptions & { interval: number; offset: number },
): Grid {
  const { interval, offset } = options;
  const source = numberSource(context, options);
  const stepOf = (value: number): number => Math.floor((value - offset) / interval);
  const one = (value: number): Float64Array => Float64Array.of(value);
  return at(context.place, () =>
    gridOf(source, options, {
      reach: (value) => stepOf(value) * interval + offset,
      limits: (min, max) => [min, max],
      pieces(min, max) {
        // A key may round to just below its own step, so there is one to spare on either side.
        const first = stepOf(min) - 1;
        const keyAt = (index: number): number => (index + first) * interval + offset + 0;
        return {
          starts: one(-Infinity),
          origins: one(offset),
          steps: one(interval),
          firsts: one(-first),
          count: stepOf(max) - first + 2,
          keyAt,
        };
      },
    }),
  );
}

/** As `numberSource`, where the numbers of a field that is no date count as epoch milliseconds. */
export function dateSource(context: AggregationContext, options: FieldOptions): NumberSource {
  if (isDate(fieldOf(context, options, "date"))) return numberSource(context, options, "date");
  const source = numberSource(context, { ...options, format: undefined, time_zone: undefined });
  const date = fieldOf({ ...context, field: () => undefined }, { field: options.field }, "date");
  const format = at(context.place, () =>
    valueFormat(date as NumberSource["field"], { ...options, now: context.resources.now }),
  );
  return { ...source, format };
}

export function dateGrid(
  context: AggregationContext,
  options: GridOptions & { calendar_interval?: string; fixed_interval?: string; offset: string | number },
): Grid {
  const source = dateSource(context, options);
  return at(context.place, () => {
    const { calendar_interval: calendar, fixed_interval: fixed, time_zone } = options;
    if ((calendar === undefined) === (fixed === undefined))
      throw illegalArgument("give one of calendar_interval and fixed_interval");
    const interval = calendar === undefined ? fixedInterval(fixed ?? "") : calendarInterval(calendar);
    const zone = time_zone === undefined ? UTC : timeZone(time_zone);
    const offset =
      typeof options.offset === "number" ? options.offset : at("offset", () => parseDuration(String(options.offset)));
    const [shifted, plain] = [rounding({ interval, zone, offset }), rounding({ interval, zone })];
    const round = (value: number): number => (Number.isFinite(value) ? plain.round(value) : value);
    return gridOf(source, options, {
      reach: (value) => round(value) + offset,
      limits: (min, max) => [round(min), round(max) - 1],
      pieces(min, max) {
        const pieces = shifted.pieces(Math.floor(min), Math.ceil(max));
        return { ...pieces, keyAt: (index) => pieceKey(pieces, index) };
      },
    });
  });
}
