import { sumOf } from "../memory/arrays.js";
import { mergeTerms } from "./merge-terms.js";
import { largestFirst, type MapPart, OrdinalMap } from "./ordinal-map.js";
import type { TermCursor } from "./terms.js";

const NO_HOLDER = 0xffffffff;

function unpack({ size, deltas }: MapPart): Uint32Array {
  const ords = new Uint32Array(size);
  for (let ord = 0; ord < size; ord++) ords[ord] = deltas ? ord + deltas.get(ord) : ord;
  return ords;
}

/**
 * The map of `cursors`, from an earlier map that covers some of them: `earlier[segment]` is a segment's part of it, or
 * undefined for a new segment. Only the new segments' terms are compared; the others are renumbered.
 *
 *     earlier   bar 0, foo 1, zoo 2 (whose only segment is gone)
 *     new       cat (goes before 1), foo (is 1)
 *     result    bar 0, cat 1, foo 2
 */
export function extendMap(
  cursors: readonly TermCursor[],
  earlier: readonly (MapPart | undefined)[],
  earlierCount: number,
): OrdinalMap {
  const order = largestFirst(cursors);
  const kept = order.filter((segment) => earlier[segment]);
  const added = order.filter((segment) => !earlier[segment]);
  const globalOrds = earlier.map((part) => (part ? unpack(part) : new Uint32Array(0)));

  const earlierHolders = new Uint32Array(earlierCount).fill(NO_HOLDER);
  for (const segment of kept.toReversed()) {
    const ords = globalOrds[segment];
    for (let ord = 0; ord < ords.length; ord++) earlierHolders[ords[ord]] = segment;
  }

  const addedTerms = sumOf(added, (segment) => cursors[segment].size);
  const holders = new Uint32Array(earlierCount + addedTerms);
  const renumbered = new Uint32Array(earlierCount);
  const addedOrds = new Uint32Array(addedTerms);
  let valueCount = 0;
  let passed = 0;
  let addedCount = 0;

  const renumberUpTo = (end: number): void => {
    for (; passed < end; passed++) {
      renumbered[passed] = valueCount;
      if (earlierHolders[passed] !== NO_HOLDER) holders[valueCount++] = earlierHolders[passed];
    }
  };

  const numbers = mergeTerms(
    added.map((segment) => cursors[segment]),
    (term, index) => {
      let ceiling = earlierCount;
      for (const segment of kept) {
        const cursor = cursors[segment];
        if (cursor.seekCeil(term)) {
          renumberUpTo(globalOrds[segment][cursor.ord] + 1);
          addedOrds[addedCount++] = valueCount - 1;
          return;
        }
        if (cursor.ord < cursor.size) ceiling = Math.min(ceiling, globalOrds[segment][cursor.ord]);
      }
      renumberUpTo(ceiling);
      addedOrds[addedCount++] = valueCount;
      holders[valueCount++] = added[index];
    },
  );
  renumberUpTo(earlierCount);

  for (const [index, segment] of added.entries()) globalOrds[segment] = numbers[index];
  for (const [segment, ords] of globalOrds.entries()) {
    const table = earlier[segment] ? renumbered : addedOrds;
    for (let ord = 0; ord < ords.length; ord++) ords[ord] = table[ords[ord]];
  }
  return OrdinalMap.pack(globalOrds, holders.subarray(0, valueCount));
}
