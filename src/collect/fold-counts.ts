import { type Address, wordsFor } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import type { Column } from "../segment/segment.js";
import type { LocalCounts } from "./segment-counts.js";
import type { TermKeys } from "./specs.js";

/** A stretch of global ordinals whose counts stay in the cache while every segment adds to them. */
const STRETCH = 2 ** 13;

/** So many counts of one byte add up to no more than two bytes hold. */
const BYTES_PER_HALF = 256;

/** The counts of `count` global ordinals, from `first` on. */
interface Cells {
  keys: TermKeys;
  counts: Address;
  first: number;
  count: number;
}

/**
 * For each segment all of whose live documents are hits, the counts that stand in for counting them; 0 for the others.
 * They are an address in its arena, or LESS_DELETED: its dictionary's, less what the lanes count of deleted documents.
 */
export type StoredCounts = Uint32Array;
export const LESS_DELETED = 1;

/** What is known in segment ordinals. */
export interface SegmentSources {
  stored: StoredCounts;
  /** What the lanes counted: the hits, or the deleted documents. */
  locals: readonly LocalCounts[];
}

/** Adds counts in segment ordinals to counts in global ones, translating each term once through the OrdinalMap. */
export function foldSegmentCounts(
  space: Workspace,
  { keys, counts, first, count }: Cells,
  { stored, locals }: SegmentSources,
): void {
  const { kernels } = space;
  const counted = Array.from(stored, (): Address[] => []);
  for (const local of locals) counted[local.segment].push(local.counts.address);
  const indexes = [...stored.keys()].filter((index) => stored[index] !== 0 || counted[index].length > 0);
  if (indexes.length === 0) return;
  const { valueCount } = space.scope.maps[keys.map];
  const aligned = first % 64 === 0 && (count % 64 === 0 || first + count === valueCount) && first + count <= valueCount;
  const sources = indexes.map((index) => {
    const { arena, columns } = space.segment(index);
    const { size, countWidth: width, counts: own } = (columns.get(keys.column) as Column).dictionary;
    const part = space.scope.maps[keys.map].parts[index];
    const here = (address: Address, bytes: number): Address =>
      arena === space.arena || !address ? address : space.scratch.copy(arena.bytes(address, bytes));
    const deltas = here(part.deltas, part.deltaWords * 4);
    const subtract = stored[index] !== 0;
    const lanes = counted[index].map((address) => address + width);
    const [base, ...others] = subtract
      ? [here(stored[index] === LESS_DELETED ? own : stored[index], size * width), ...lanes]
      : lanes;
    const members = aligned && width <= 2 ? here(part.members, wordsFor(valueCount) * 8) : 0;
    return { deltas, members, size, width, base, others, subtract, next: kernels.ceilOrd(deltas, size, first) };
  });
  // Many small segments gain nothing from stretches, and would pay for each.
  const stretch = STRETCH * Math.ceil(sources.length / 32);
  const combined = sources.some(({ others }) => others.length > 0)
    ? space.scratch.alloc(Math.min(stretch, count) * 4)
    : 0;
  const bytewide = sources.filter(({ members, width }) => members && width === 1).length;
  const halves = bytewide > 0 ? space.scratch.filled(Math.min(stretch, count) * 2) : 0;
  for (let start = first; start < first + count; start += stretch) {
    const stop = Math.min(first + count, start + stretch);
    const cells = counts + (start - first) * 4;
    let spread = 0;
    space.checkCancelled();
    for (const source of sources) {
      const { deltas, members, size, width, base, others, subtract, next } = source;
      const end = members ? next + kernels.countBits(members, start, stop) : kernels.ceilOrd(deltas, size, stop);
      if (others.length > 0) kernels.copyBytes(combined, base + next * width, (end - next) * width);
      for (const other of others) kernels.combineCounts(combined, other + next * width, width, end - next, subtract);
      const amounts = others.length > 0 ? combined - next * width : base;
      if (members)
        kernels.spreadCounts(
          width === 1 ? halves : cells,
          members + start / 8,
          stop - start,
          amounts + next * width,
          width,
        );
      else kernels.foldCounts(counts - first * 4, deltas, amounts, width, next, end);
      if (members && width === 1 && (++spread === bytewide || spread % BYTES_PER_HALF === 0))
        kernels.drainHalves(cells, halves, stop - start);
      space.work.terms += end - next;
      source.next = end;
    }
  }
}
