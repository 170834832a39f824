import type { Arena, Arenas } from "../memory/arena.js";
import { grown } from "../memory/arrays.js";
import { PADDING, Scratch } from "../memory/scratch.js";
import { GlobalOrdinals, type StoredMap } from "./global-ordinals.js";
import { type Column, openSegment, type SegmentRef } from "./segment.js";

export interface SpellJob {
  map: StoredMap;
  segments: readonly SegmentRef[];
  globalOrds: Uint32Array;
  owner: number;
}

/** Term i is bytes[starts[i] .. ends[i]]. */
export interface Spelt {
  bytes: Uint8Array;
  starts: Uint32Array;
  ends: Uint32Array;
}

const BATCH = 512;

/** Looks up the terms of many global ordinals, a batch of one segment's at a time. */
export function spellTerms(
  { map, segments: refs, globalOrds, owner }: SpellJob,
  { arenas }: { arenas: Arenas },
): Spelt {
  const segments = refs.map((ref) => openSegment(ref, arenas));
  const { holders } = new GlobalOrdinals(map, segments, arenas).map;
  const spelt: Spelt = {
    bytes: new Uint8Array(globalOrds.length * 16),
    starts: new Uint32Array(globalOrds.length),
    ends: new Uint32Array(globalOrds.length),
  };
  const scratches = new Map<
    Arena,
    { scratch: Scratch; ords: number; ends: number; text: { address: number; bytes: number } }
  >();
  const batches = segments.map((): number[] => []);
  let length = 0;

  const flush = (index: number): void => {
    const rows = batches[index].splice(0);
    const { arena, columns } = segments[index];
    const { kernels, u32 } = arena;
    const { blocks, bytes, maxBlockBytes } = (columns.get(map.column) as Column).dictionary;
    const { deltas, size, subset } = map.parts[index];
    if (!scratches.has(arena)) {
      const scratch = new Scratch(arena, owner);
      scratches.set(arena, {
        scratch,
        ords: scratch.alloc(BATCH * 4),
        ends: scratch.alloc(BATCH * 4),
        text: { address: 0, bytes: 0 },
      });
    }
    const { scratch, ords, ends, text } = scratches.get(arena) as NonNullable<ReturnType<typeof scratches.get>>;
    scratch.grow(text, maxBlockBytes + PADDING + BATCH * 16);
    for (let i = 0; i < rows.length; i++) u32[(ends >>> 2) + i] = globalOrds[rows[i]];
    kernels.segmentOrds(deltas, size, ends, rows.length, ords);
    if (subset) kernels.readOrds(subset, 4, ords, 0, rows.length, 0, ords);
    for (let done = 0; done < rows.length; ) {
      const count = kernels.spellTerms(
        blocks,
        bytes,
        ords + done * 4,
        rows.length - done,
        text.address,
        text.bytes,
        maxBlockBytes,
        ends,
      );
      const total = u32[(ends >>> 2) + count - 1];
      spelt.bytes = grown(spelt.bytes, length + total);
      spelt.bytes.set(arena.view(Uint8Array, text.address, total), length);
      for (let i = 0; i < count; i++, done++) {
        spelt.starts[rows[done]] = length + (i === 0 ? 0 : u32[(ends >>> 2) + i - 1]);
        spelt.ends[rows[done]] = length + u32[(ends >>> 2) + i];
      }
      length += total;
    }
  };

  try {
    for (let row = 0; row < globalOrds.length; row++) {
      const holder = holders.get(globalOrds[row]);
      if (batches[holder].push(row) === BATCH) flush(holder);
    }
    for (const [index, rows] of batches.entries()) if (rows.length > 0) flush(index);
  } finally {
    for (const { scratch } of scratches.values()) scratch.dispose();
  }
  return { ...spelt, bytes: spelt.bytes.slice(0, length) };
}
