import { nextDouble } from "../mapping/numbers.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import { ZONE_VALUES } from "../segment/layout.js";
import { ABOVE_ALL, BELOW_ALL, blockOffset, INDEX_BLOCK } from "../segment/range-index.js";
import { type Column, storedValues } from "../segment/segment.js";
import { type Matcher, onColumn, type TestValues } from "./column-matchers.js";
import type { NumberRange } from "./filter.js";

/** Both ends count, and are as the column stores its values. */
type Bounds = [low: number, high: number] | [low: bigint, high: bigint];

/** The outermost integer that, as a double, is still within a bound: a lower one for a direction of -1. */
function outermost(bound: number | bigint, direction: 1 | -1): number | bigint {
  if (typeof bound === "bigint" || Math.abs(bound) > 2 ** 64) return bound;
  if (Math.abs(bound) < 2 ** 53) return BigInt(direction < 0 ? Math.ceil(bound) : Math.floor(bound));
  const halfway = BigInt(bound) + BigInt(Math.trunc((nextDouble(bound, direction) - bound) / 2));
  return Number(halfway) === bound ? halfway : halfway - BigInt(direction);
}

/** A range's bounds in a column, unless it takes all of the values or none. */
export function storedBounds(range: NumberRange, { storage, base, min, max }: Column): Bounds | boolean {
  // The bounds are doubles where an integer field has since widened, and its values then count as rounded.
  const [low, high] =
    storage === "integer" ? [outermost(range.low, -1), outermost(range.high, 1)] : [range.low, range.high];
  if (low > high || low > max || high < min) return false;
  if (low <= min && high >= max) return true;
  if (storage !== "integer") return [Number(low), Number(high)];
  return [BigInt(low < min ? min : low) - base, BigInt(high > max ? max : high) - base];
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
      while (zone * ZONE_VALUES < to && verdictOf(zone) === verdict) zone++;
      const end = Math.min(to, zone * ZONE_VALUES);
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
  let blockBits: Address = 0;

  const byIndex = (index: Address, total: number, column: Column, bounds: Bounds, exact: TestValues): TestValues => {
    const { values, encoding, width, min, max } = column;
    const low = range.low <= min ? BELOW_ALL : kernels.partOf(index, Number(bounds[0]));
    const high = range.high >= max ? ABOVE_ALL : kernels.partOf(index, Number(bounds[1]));
    const ends = scratch.copy(
      typeof bounds[0] === "number" ? Float64Array.from(bounds, Number) : BigInt64Array.from(bounds, BigInt),
    );
    blockBits ||= scratch.alloc(INDEX_BLOCK / 8);
    let known = -1;
    let isFound = false;
    return (from, to, out) => {
      for (let first = from - (from % INDEX_BLOCK); first < to; first += INDEX_BLOCK) {
        if (first !== known) {
          const count = Math.min(INDEX_BLOCK, total - first);
          const block = index + blockOffset(kernels, first);
          isFound = kernels.indexedBits(block, count, low, high, values + first * width, encoding, ends, blockBits);
          known = first;
        }
        const start = Math.max(from, first);
        const end = Math.min(to, first + INDEX_BLOCK);
        const bits = out + (start - from) / 8;
        if (isFound) kernels.copyBytes(bits, blockBits + (start - first) / 8, wordsFor(end - start) * 8);
        else exact(start, end, bits);
      }
    };
  };

  return onColumn(space, range.column, (visit, column) => {
    const bounds = storedBounds(range, column);
    if (typeof bounds === "boolean") return bounds;
    const exact = byValues(space, column, bounds);
    const index = range.indexes?.[visit.index];
    const test = index ? byIndex(index, storedValues(visit.segment, column), column, bounds, exact) : exact;
    return byZones(space, column, bounds, test);
  });
}
