import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { withScratch } from "../memory/scratch.js";
import { TERMS_PER_BLOCK } from "./layout.js";
import { type Column, openSegment, type SegmentRef } from "./segment.js";

// workers/kernels/postings.ts has their layout, and reads them.

/** Fetching a document from postings costs about as much as searching this many values. */
export const VALUES_PER_POSTING = 8;

function blockCount({ dictionary }: Column): number {
  return Math.ceil(dictionary.size / TERMS_PER_BLOCK);
}

export function postingsBytes(column: Column): number {
  return (blockCount(column) + column.valueCount) * 4;
}

export function buildPostings(
  job: { segment: SegmentRef; column: string; owner: number },
  { arenas }: { arenas: Arenas },
): Address {
  const { arena, columns, maxDoc } = openSegment(job.segment, arenas);
  const column = columns.get(job.column) as Column;
  const { size, counts, countWidth } = column.dictionary;
  const { kernels, u32 } = arena;
  return withScratch(arena, job.owner, (scratch) => {
    const next = scratch.alloc(size * 4);
    const postings = arena.claim(job.owner, postingsBytes(column));
    kernels.readOrds(counts, countWidth, 0, 0, size, 0, next);
    kernels.runStarts(next, size);
    for (let block = 0; block < blockCount(column); block++)
      u32[(postings >>> 2) + block] = u32[(next >>> 2) + block * TERMS_PER_BLOCK];
    kernels.invertColumn(column.values, column.width, column.starts, maxDoc, next, postings + blockCount(column) * 4);
    return postings;
  });
}
