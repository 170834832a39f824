import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { type Column, openSegment, type SegmentRef } from "./segment.js";

export interface LiveObjectsJob {
  ref: SegmentRef;
  path: string;
  /** The live documents of the space around the nested field. */
  outer: Address;
  out: Address;
}

/** Writes a bit for each object of a nested field whose document is live, and returns how many those are. */
export function liveObjects({ ref, path, outer, out }: LiveObjectsJob, { arenas }: { arenas: Arenas }): number {
  const { arena, columns } = openSegment(ref, arenas);
  const { values, valueCount } = columns.get(path) as Column;
  arena.kernels.memberBits(values, 4, valueCount, outer, out);
  return arena.kernels.countBits(out, 0, valueCount);
}
