import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import { eachOrd } from "./each-ord.js";
import { type Column, openSegment, type SegmentRef } from "./segment.js";

/** A dictionary's counts, for the live documents alone. */
export function countLive(
  job: { segment: SegmentRef; live: Address; column: string; owner: number },
  { arenas }: { arenas: Arenas },
): Address {
  const segment = openSegment(job.segment, arenas);
  const { arena, maxDoc } = segment;
  const column = segment.columns.get(job.column) as Column;
  const { size, counts: all, countWidth } = column.dictionary;
  const address = arena.claim(job.owner, size * countWidth + PADDING);
  arena.kernels.copyBytes(address, all, size * countWidth);
  const counts = segment.unsigned(address, countWidth, size);
  const deleted = arena.view(Uint32Array, job.live, Math.ceil(maxDoc / 32)).map((word) => ~word);
  eachOrd(segment, column, deleted, (ord) => counts[ord]--);
  return address;
}
