import { type Address, wordsFor } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import { ZONE_VALUES } from "../segment/layout.js";
import type { Column } from "../segment/segment.js";
import { SKETCH_CODES } from "../segment/sketch.js";
import { type Matcher, onColumn, type TestValues } from "./column-matchers.js";
import type { NumberRange } from "./filter.js";

/** Both ends count, and are as the column stores its values. */
type Bounds = [low: number, high: number] | [low: bigint, high: bigint];

/** The most values to test in one call. */
const STRETCH = 8 * ZONE_VALUES;
/** Checking more values than these, one by one, is slower than testing the whole stretch. */
const MAX_DOUBTS = STRETCH / 16;

/** A range's bounds in a column, unless it takes all of the values or none. */
export function storedBounds(range: NumberRange, { storage, base, min, max }: Column): Bounds | boolean {
  if (range.low > range.high || range.low > max || range.high < min) return false;
  if (range.low <= min && range.high >= max) return true;
  if (storage !== "integer") return [Number(range.low), Number(range.high)];
  // The bounds are doubles where an integer field has since widened.
  const whole = (bound: number | bigint, round: (value: number) => number): bigint =>
    BigInt(typeof bound === "number" ? round(bound) : bound) - base;
  const low = whole(range.low < min ? min : range.low, Math.ceil);
  const high = whole(range.high > max ? max : range.high, Math.floor);
  return low <= high && [low, high];
}

/** Whether a zone's least and greatest value show that all of its values are within bounds, or none. */
export function zoneVerdict(
  { i64, f64 }: Workspace["arena"],
  { zones, encoding }: Column,
  [low, high]: Bounds,
): (zone: number) => boolean | undefined {
  const [ends, least, most] = encoding === 8 ? [i64, low, high] : [f64, Number(low), Number(high)];
  return (zone) => {
    const min = ends[zones / 8 + zone * 2];
    const max = ends[zones / 8 + zone * 2 + 1];
    if (max < least || min > most) return false;
    return (min >= least && max <= most) || undefined;
  };
}

function byZones({ arena, kernels }: Workspace, column: Column, bounds: Bounds, test: TestValues): TestValues {
  const verdictOf = zoneVerdict(arena, column, bounds);
  return (from, to, out) => {
    for (let first = from; first < to; ) {
      let zone = Math.floor(first / ZONE_VALUES);
      const verdict = verdictOf(zone++);
      const limit = Math.min(to, first + STRETCH);
      while (zone * ZONE_VALUES < limit && verdictOf(zone) === verdict) zone++;
      const end = Math.min(limit, zone * ZONE_VALUES);
      const bits = out + (first - from) / 8;
      if (verdict === undefined) test(first, end, bits);
      else kernels.fillBytes(bits, verdict ? 0xff : 0, wordsFor(end - first) * 8);
      first = end;
    }
  };
}

function byValues({ kernels }: Workspace, { values, encoding, width }: Column, [low, high]: Bounds): TestValues {
  if (typeof low === "number")
    return (from, to, out) =>
      kernels.floatRangeBits(values + from * width, encoding, to - from, low, Number(high), out);
  if (width === 8)
    return (from, to, out) => kernels.longRangeBits(values + from * 8, to - from, low, BigInt(high), out);
  const [least, span] = [Number(low), Number(high) - Number(low)];
  return (from, to, out) => kernels.rangeBits(values + from * width, width, to - from, least, span, out);
}

export function numberRangeMatcher(space: Workspace, range: NumberRange): Matcher {
  const { kernels, scratch } = space;
  let doubts: Address = 0;

  const bySketch = (sketch: Address, column: Column, bounds: Bounds, exact: TestValues): TestValues => {
    const { values, encoding, width, min, max } = column;
    const [low, high] = bounds.map((bound) => kernels.sketchCode(sketch, Number(bound)));
    // An end past all the values leaves none in doubt.
    const [left, right] = [range.low <= min ? high : low, range.high >= max ? low : high];
    const ends = scratch.copy(
      typeof bounds[0] === "number" ? Float64Array.from(bounds, Number) : BigInt64Array.from(bounds, BigInt),
    );
    doubts ||= scratch.alloc((MAX_DOUBTS + 64) * 4);
    return (from, to, out) => {
      const codes = sketch + SKETCH_CODES + from;
      const count = kernels.sketchBits(codes, to - from, low, high, left, right, out, doubts, MAX_DOUBTS);
      if (count > MAX_DOUBTS) exact(from, to, out);
      else kernels.clearOutside(values + from * width, encoding, doubts, count, ends, out);
    };
  };

  return onColumn(space, range.column, ({ index }, column) => {
    const bounds = storedBounds(range, column);
    if (typeof bounds === "boolean") return bounds;
    const exact = byValues(space, column, bounds);
    const sketch = range.sketches?.[index];
    return byZones(space, column, bounds, sketch ? bySketch(sketch, column, bounds, exact) : exact);
  });
}
