import type { Address } from "../memory/kernels.js";
import { Scratch } from "../memory/scratch.js";
import type { Batch, Sink } from "../scan/batch.js";
import { UNIT_WORDS } from "../scan/lane.js";
import type { Visit, Workspace } from "../scan/workspace.js";

const FIRST_CAPACITY = 256;

/** A saved block is its capacity, then that many documents, then that many parents. */
const HEADER_BYTES = 16;

function newBlock(scratch: Scratch, capacity: number): Address {
  const block = scratch.alloc(HEADER_BYTES + capacity * 8 + 16);
  scratch.arena.u32[block >>> 2] = capacity;
  return block;
}

/** Keeps the rows that reach some buckets, so that later rounds visit only those. Each block is a unit of their work. */
export class RowSaver {
  /** For each block: its segment, its address, and its number of rows. */
  readonly units: number[];
  private readonly space: Workspace;
  private readonly store: Scratch;

  constructor(space: Workspace, owner: number, units: number[] = []) {
    this.space = space;
    this.store = new Scratch(space.arena, owner);
    this.units = units;
  }

  open({ index }: Visit): Sink {
    const { space, units } = this;
    const { kernels } = space;
    const { u32 } = space.arena;
    return ({ docs, first, parents, count }) => {
      let last = units.length - UNIT_WORDS;
      const capacity = units[last] === index ? u32[units[last + 1] >>> 2] : 0;
      if (capacity === 0 || units[last + 2] + count > capacity) {
        const size = Math.max(count, Math.min(space.blockDocs, Math.max(FIRST_CAPACITY, capacity * 4)));
        last = units.push(index, newBlock(this.store, size), 0) - UNIT_WORDS;
      }
      const saved = savedBatch(space, units[last + 1], units[last + 2]);
      if (docs) kernels.copyBytes(saved.docs + saved.count * 4, docs, count * 4);
      else kernels.sequence(saved.docs + saved.count * 4, first, count);
      kernels.copyBytes(saved.parents + saved.count * 4, parents, count * 4);
      units[last + 2] += count;
    };
  }
}

export function savedBatch({ arena }: Workspace, block: Address, count: number): Batch {
  const docs = block + HEADER_BYTES;
  // The gap takes what `sequence` writes past the last document.
  return { docs, first: 0, parents: docs + arena.u32[block >>> 2] * 4 + 16, count };
}
