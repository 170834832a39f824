import type { Arenas } from "../memory/arena.js";
import type { Address, Kernels } from "../memory/kernels.js";
import { PADDING, withScratch } from "../memory/scratch.js";
import { type Column, openSegment, type Segment, type SegmentRef, samplePlace, storedValues } from "./segment.js";

// A range index starts with 1,023 ascending doubles, which cut a column's stored values into parts of about one size.
// Then, for each block of values:
// - where each part starts in the list below, as 16 bits, with an empty part at either end;
// - a bitset of the list's first 2,048 entries, one of its first 4,096, and so on;
// - the list: the values' places in the block, as 16 bits, part after part.
// A range takes two of the bitsets and mends them from the list. It reads only the values of the parts that it ends in.

export const INDEX_BLOCK = 32768;
/** The empty parts, for a range that is open at that end. */
export const [BELOW_ALL, ABOVE_ALL] = [0, 1025];

/** As in workers/kernels/range-index.ts. */
const PARTS = 1024;
const SAMPLES_PER_PART = 16;

/** Where the block of the values from `first` on lies in a range index. */
export function blockOffset(kernels: Kernels, first: number): number {
  return PARTS * 8 + Math.floor(first / INDEX_BLOCK) * kernels.indexBlockBytes(INDEX_BLOCK);
}

export function rangeIndexBytes(segment: Segment, column: Column): number {
  const { kernels } = segment.arena;
  const total = storedValues(segment, column);
  return blockOffset(kernels, total) + kernels.indexBlockBytes(total % INDEX_BLOCK);
}

export function buildRangeIndex(
  job: { segment: SegmentRef; column: string; owner: number },
  { arenas }: { arenas: Arenas },
): Address {
  const segment = openSegment(job.segment, arenas);
  const { arena } = segment;
  const { kernels } = arena;
  const column = segment.columns.get(job.column) as Column;
  const { values, encoding } = column;
  const total = storedValues(segment, column);
  return withScratch(arena, job.owner, (scratch) => {
    const samples = PARTS * SAMPLES_PER_PART;
    const doubles = scratch.alloc(Math.max(samples, INDEX_BLOCK) * 8);
    const parts = scratch.alloc(INDEX_BLOCK * 2);
    const read = (positions: Address, first: number, count: number): Address => {
      if (encoding === 8) {
        kernels.readKeys(values, 8, positions, first, count, 0n, doubles);
        kernels.keysToDoubles(doubles, count, false, doubles);
      } else kernels.readDoubles(values, encoding, positions, first, count, 0, doubles);
      return doubles;
    };
    const positions = Uint32Array.from({ length: samples }, (_, i) => samplePlace(i, total));
    const sample = arena.read(Float64Array, read(scratch.copy(positions), 0, samples), samples).sort();
    const index = arena.claim(job.owner, rangeIndexBytes(segment, column) + PADDING);
    arena.write(
      index,
      Float64Array.from({ length: PARTS - 1 }, (_, part) => sample[(part + 1) * SAMPLES_PER_PART]),
    );
    for (let first = 0; first < total; first += INDEX_BLOCK) {
      const count = Math.min(INDEX_BLOCK, total - first);
      kernels.partsOf(index, read(0, first, count), count, parts);
      kernels.indexBlock(index + blockOffset(kernels, first), parts, count);
    }
    return index;
  });
}
