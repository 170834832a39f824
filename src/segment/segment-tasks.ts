import { type Arenas, arenaOf } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { withTemporaries } from "./build-memory.js";
import { buildSegment } from "./build-segment.js";
import { type LiveRef, openLive } from "./live-docs.js";
import { type ParkedChunk, viewChunk } from "./parked-chunk.js";
import { toChunk } from "./to-chunk.js";

/** Where a new segment goes, and whose it is. */
export interface Destination {
  arena: number;
  owner: number;
  multiValued: boolean;
}

export function build(
  { chunks, into }: { chunks: ParkedChunk[]; into: Destination },
  { arenas }: { arenas: Arenas },
): Address {
  return buildSegment(
    chunks.map((chunk) => viewChunk(chunk, arenas)),
    { ...into, arena: arenaOf(arenas, into.arena) },
  );
}

/** Builds one segment of the live documents of several, in their order. */
export function merge(
  { sources, into }: { sources: LiveRef[]; into: Destination },
  { arenas }: { arenas: Arenas },
): Address {
  return withTemporaries(() => {
    const chunks = sources.map((source) => openLive(source, arenas)).map(({ segment, live }) => toChunk(segment, live));
    return buildSegment(chunks, { ...into, arena: arenaOf(arenas, into.arena) });
  });
}
