import type { Address } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import type { TermKeys } from "./specs.js";

/** A stretch of global ordinals whose counts stay in the cache while every segment adds to them. */
const STRETCH = 2 ** 16;

/** The counts of `count` global ordinals, from `first` on. */
interface Cells {
  keys: TermKeys;
  counts: Address;
  first: number;
  count: number;
}

/**
 * When every live document of a segment is a hit, its dictionary already holds the counts. Each term is then translated
 * and added once, and no document is read but the deleted ones, which the lanes have taken off.
 */
export function addStoredCounts(
  space: Workspace,
  { keys, counts, first, count }: Cells,
  segments: readonly number[],
): void {
  const { kernels } = space;
  const sources = segments.flatMap((index) => {
    const { arena, columns } = space.segment(index);
    const dictionary = columns.get(keys.column)?.dictionary;
    if (!dictionary) return [];
    const { size, countWidth } = dictionary;
    const part = space.scope.maps[keys.map].parts[index];
    const local = (address: Address, bytes: number): Address =>
      arena === space.arena || !address ? address : space.scratch.copy(arena.bytes(address, bytes));
    const deltas = local(part.deltas, part.deltaWords * 4);
    return {
      deltas,
      size,
      countWidth,
      counts: local(dictionary.counts, size * countWidth),
      next: kernels.ceilOrd(deltas, size, first),
    };
  });
  const cells = counts - first * 4;
  // Many small segments gain nothing from stretches, and would pay for each.
  const stretch = STRETCH * Math.ceil(sources.length / 32);
  for (let start = first; start < first + count; start += stretch) {
    space.checkCancelled();
    for (const source of sources) {
      const end = kernels.ceilOrd(source.deltas, source.size, Math.min(first + count, start + stretch));
      kernels.foldCounts(cells, source.deltas, source.counts, source.countWidth, source.next, end);
      space.work.terms += end - source.next;
      source.next = end;
    }
  }
}
