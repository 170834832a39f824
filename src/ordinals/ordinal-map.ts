import { illegalArgument, quote } from "../errors.js";
import { sumOf } from "../memory/arrays.js";
import { mergeTerms } from "./merge-terms.js";
import { MonotonicInts } from "./monotonic-ints.js";
import { checkIndex } from "./ordinals-builder.js";
import { bitsFor, PackedInts } from "./packed-ints.js";
import { asTerm, compareTerms, ListCursor, type TermCursor } from "./terms.js";

/** @internal One segment's part of the map. `deltas` is null when all of them are zero. */
export interface MapPart {
  size: number;
  deltas: MonotonicInts | null;
}

/** @internal The segments, largest first: it holds most terms, so look-ups mostly stay in one dictionary. */
export function largestFirst(segments: readonly { size: number }[]): number[] {
  return [...segments.keys()].sort((left, right) => segments[right].size - segments[left].size);
}

/** @internal Overwrites `globalOrds`. */
export function packPart(globalOrds: Uint32Array): MapPart {
  const size = globalOrds.length;
  if (size === 0 || globalOrds[size - 1] === size - 1) return { size, deltas: null };
  for (let ord = 0; ord < size; ord++) globalOrds[ord] -= ord;
  return { size, deltas: MonotonicInts.of(globalOrds) };
}

/**
 * Numbers the terms of several segments in one order, that of their UTF-8 bytes.
 *
 *     segments   [bar, foo]  [cat, dog]
 *     global      0    3      1    2
 *     deltas     [0,   2]    [1,   1]
 *
 * It stores global minus segment ordinal, packed, and for each global ordinal a segment that holds its term.
 */
export class OrdinalMap {
  /** @internal */
  readonly parts: readonly MapPart[];
  /** @internal */
  readonly holders: PackedInts;

  /** @internal */
  constructor(parts: readonly MapPart[], holders: PackedInts) {
    this.parts = parts;
    this.holders = holders;
  }

  /** Each segment's terms must be distinct and in the order of their UTF-8 bytes. */
  static build(segments: readonly (readonly (string | Uint8Array)[])[]): OrdinalMap {
    return OrdinalMap.merge(
      segments.map((list, segment) => {
        const terms = list.map((term) => asTerm(typeof term === "string" ? Buffer.from(term) : term));
        const misplaced = terms.findIndex((term, ord) => ord > 0 && compareTerms(terms[ord - 1], term) >= 0);
        if (misplaced >= 0) {
          const term = quote(String(list[misplaced]));
          throw illegalArgument(`segment ${segment}: term ${misplaced}, ${term}, is not after the one before it`);
        }
        return new ListCursor(terms.length, (ord) => terms[ord]);
      }),
    );
  }

  /** @internal `checkStopped` is called now and then, and may throw. */
  static merge(cursors: readonly TermCursor[], checkStopped?: () => void): OrdinalMap {
    const order = largestFirst(cursors);
    const holders = new Uint32Array(sumOf(cursors, (cursor) => cursor.size));
    let valueCount = 0;
    const numbers = mergeTerms(
      order.map((segment) => cursors[segment]),
      (_term, index) => {
        if (valueCount % 1024 === 0) checkStopped?.();
        holders[valueCount++] = order[index];
      },
    );
    const parts: MapPart[] = [];
    for (const [index, segment] of order.entries()) parts[segment] = packPart(numbers[index]);
    let lastHolder = 0;
    for (let i = 0; i < valueCount; i++) lastHolder = Math.max(lastHolder, holders[i]);
    return new OrdinalMap(parts, PackedInts.of(holders.subarray(0, valueCount), bitsFor(lastHolder)));
  }

  /** The number of distinct terms. */
  get valueCount(): number {
    return this.holders.length;
  }

  get segmentCount(): number {
    return this.parts.length;
  }

  get byteLength(): number {
    return this.holders.words.byteLength + sumOf(this.parts, (part) => part.deltas?.words.byteLength ?? 0);
  }

  globalOrd(segment: number, ord: number): number {
    const { size, deltas } = this.part(segment);
    checkIndex("ordinal", ord, size);
    return deltas ? ord + deltas.get(ord) : ord;
  }

  /** A segment's ordinal for a global one, or -1 when it lacks the term. */
  segmentOrd(segment: number, globalOrd: number): number {
    const { size, deltas } = this.part(segment);
    checkIndex("global ordinal", globalOrd, this.valueCount);
    if (!deltas) return globalOrd < size ? globalOrd : -1;
    // Deltas never decrease, so a probe bounds the answer from both sides.
    let low = 0;
    let high = Math.min(size - 1, globalOrd);
    while (low <= high) {
      const middle = (low + high) >>> 1;
      const bound = globalOrd - deltas.get(middle);
      if (bound === middle) return middle;
      low = bound > middle ? middle + 1 : Math.max(low, bound);
      high = bound < middle ? middle - 1 : Math.min(high, bound);
    }
    return -1;
  }

  /** The largest segment that holds the term. */
  firstSegment(globalOrd: number): number {
    checkIndex("global ordinal", globalOrd, this.valueCount);
    return this.holders.get(globalOrd);
  }

  /** The term's ordinal in `firstSegment`. */
  firstSegmentOrd(globalOrd: number): number {
    return this.segmentOrd(this.firstSegment(globalOrd), globalOrd);
  }

  /** Global minus segment ordinal, for each of a segment's terms. */
  deltas(segment: number): number[] {
    const { size, deltas } = this.part(segment);
    return Array.from({ length: size }, (_, ord) => deltas?.get(ord) ?? 0);
  }

  private part(segment: number): MapPart {
    checkIndex("segment", segment, this.parts.length);
    return this.parts[segment];
  }
}
