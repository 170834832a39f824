import { sumOf } from "../memory/arrays.js";
import { mergeTerms } from "./merge-terms.js";
import { BLOCK, MonotonicBuilder } from "./monotonic-ints.js";
import { largestFirst, type MapPart, OrdinalMap, packPart } from "./ordinal-map.js";
import { bitsFor, PackedInts } from "./packed-ints.js";
import type { TermCursor } from "./terms.js";

/** A map of other segments, and for each present segment its place among them, or -1 for a new one. */
export interface Earlier {
  map: OrdinalMap;
  places: readonly number[];
}

/** Gives the earlier global ordinals their new numbers, in order, while new terms come between them. */
class Renumbering {
  readonly numbers: Uint32Array;
  readonly holders: Uint32Array;
  /** The earlier ordinals from which on the numbers are shifted by another amount. */
  readonly steps: number[] = [];
  count: number = 0;
  private readonly earlier: Earlier;
  private readonly kept: readonly number[];
  /** The present segment at each earlier place, or -1. */
  private readonly survivors: Int32Array;
  private passed: number = 0;

  constructor(earlier: Earlier, kept: readonly number[], addedTerms: number) {
    const { map, places } = earlier;
    this.earlier = earlier;
    this.kept = kept;
    this.numbers = new Uint32Array(map.valueCount);
    this.holders = new Uint32Array(map.valueCount + addedTerms);
    this.survivors = new Int32Array(map.segmentCount).fill(-1);
    for (const segment of kept) this.survivors[places[segment]] = segment;
  }

  /** Numbers the earlier ordinals below `end`, and drops those that only departed segments had. */
  pass(end: number): void {
    const { numbers, holders, survivors } = this;
    const earlierHolders = this.earlier.map.holders;
    let { passed, count } = this;
    for (; passed < end; passed++) {
      let holder = survivors[earlierHolders.get(passed)];
      if (holder < 0) holder = this.otherHolder(passed);
      numbers[passed] = count;
      if (holder < 0) this.steps.push(passed + 1);
      else holders[count++] = holder;
    }
    this.passed = passed;
    this.count = count;
  }

  /** Numbers a new term, which goes before the earlier ordinal `ceiling`. */
  insert(ceiling: number, holder: number): number {
    this.pass(ceiling);
    this.steps.push(this.passed);
    this.holders[this.count] = holder;
    return this.count++;
  }

  private otherHolder(globalOrd: number): number {
    const { map, places } = this.earlier;
    for (const segment of this.kept) if (map.segmentOrd(places[segment], globalOrd) >= 0) return segment;
    return -1;
  }
}

function globalOrdOf({ deltas }: MapPart, ord: number): number {
  return deltas ? ord + deltas.get(ord) : ord;
}

/** A block that no step falls into moves as a whole, so its packed bits are copied. Most blocks are like that. */
function renumber(part: MapPart, { numbers, steps }: Renumbering): MapPart {
  const { size } = part;
  if (size === 0 || numbers[globalOrdOf(part, size - 1)] === size - 1) return { size, deltas: null };
  const deltas = new MonotonicBuilder(size, part.deltas?.words.length);
  const block = new Uint32Array(BLOCK);
  for (let from = 0, step = 0; from < size; from += BLOCK) {
    const count = Math.min(BLOCK, size - from);
    const first = globalOrdOf(part, from);
    while (step < steps.length && steps[step] <= first) step++;
    if (step === steps.length || steps[step] > globalOrdOf(part, from + count - 1)) {
      deltas.copyBlock(part.deltas, numbers[first] - from);
      continue;
    }
    for (let i = 0; i < count; i++) block[i] = numbers[globalOrdOf(part, from + i)] - from - i;
    deltas.addBlock(block.subarray(0, count));
  }
  return { size, deltas: deltas.finish() };
}

/**
 * The map of `cursors`, from an earlier map that covers some of them. Only the new segments' terms are compared; the
 * others are renumbered.
 *
 *     earlier   bar 0, foo 1, zoo 2 (whose only segment is gone)
 *     new       cat (goes before 1), foo (is 1)
 *     result    bar 0, cat 1, foo 2
 */
export function extendMap(cursors: readonly TermCursor[], earlier: Earlier): OrdinalMap {
  const { map, places } = earlier;
  const order = largestFirst(cursors);
  const kept = order.filter((segment) => places[segment] >= 0);
  const added = order.filter((segment) => places[segment] < 0);
  const addedOrds = new Uint32Array(sumOf(added, (segment) => cursors[segment].size));
  const renumbering = new Renumbering(earlier, kept, addedOrds.length);
  let addedCount = 0;

  const numbers = mergeTerms(
    added.map((segment) => cursors[segment]),
    (term, index) => {
      let ceiling = map.valueCount;
      for (const segment of kept) {
        const cursor = cursors[segment];
        const found = cursor.seekCeil(term);
        if (cursor.ord === cursor.size) continue;
        ceiling = Math.min(ceiling, globalOrdOf(map.parts[places[segment]], cursor.ord));
        if (!found) continue;
        renumbering.pass(ceiling + 1);
        addedOrds[addedCount++] = renumbering.count - 1;
        return;
      }
      addedOrds[addedCount++] = renumbering.insert(ceiling, added[index]);
    },
  );
  renumbering.pass(map.valueCount);

  const parts = places.map((place, segment) =>
    place >= 0
      ? renumber(map.parts[place], renumbering)
      : packPart(numbers[added.indexOf(segment)].map((number) => addedOrds[number])),
  );
  const holders = renumbering.holders.subarray(0, renumbering.count);
  return new OrdinalMap(parts, PackedInts.of(holders, bitsFor(cursors.length - 1)));
}
