import type { Address } from "../memory/kernels.js";
import type { DocSet, Visit, Workspace } from "./workspace.js";

/** Up to a block of rows, each a document of one segment in a parent bucket. */
export interface Batch {
  /** 0 when the documents are `first`, `first + 1`, … */
  docs: Address;
  first: number;
  /** 0 when every row is in bucket 0. */
  parents: Address;
  count: number;
  /** Only for a sink that `takesRanges`: the rows count only where their document has a bit here. */
  mask?: Address;
}

export interface Sink {
  (batch: Batch): void;
  /** Set on a sink that reads few of its rows, and so prefers a whole range with a mask to lists of documents. */
  takesRanges?: boolean;
}

/** Takes values or keys, with the row of the batch that each came from. `rows` is 0 when there is one for each row. */
export type Emit = (values: Address, rows: Address, count: number) => void;

/** out[i] = values[indexes[i]] */
export function gather(
  { kernels }: Workspace,
  values: Address,
  indexes: Address,
  count: number,
  out: Address,
): Address {
  kernels.readOrds(values, 4, indexes, 0, count, 0, out);
  return out;
}

/** The documents of some rows of a batch. */
export function docsAt(space: Workspace, batch: Batch, rows: Address, count: number, out: Address): Address {
  if (batch.docs) return gather(space, batch.docs, rows, count, out);
  space.kernels.readOrds(rows, 4, 0, 0, count, batch.first, out);
  return out;
}

export function parentsAt(space: Workspace, batch: Batch, rows: Address, count: number, out: Address): Address {
  return rows && batch.parents ? gather(space, batch.parents, rows, count, out) : batch.parents;
}

/** Keeps the values whose bit a predicate sets in `mask`. */
export class Picker {
  readonly mask: Address;
  private readonly space: Workspace;
  private readonly picks: Address;
  private readonly rows: Address;
  private readonly values: Address;
  private readonly width: 4 | 8;

  constructor(space: Workspace, width: 4 | 8) {
    this.space = space;
    this.width = width;
    this.mask = space.buffer(1 / 8);
    this.picks = space.buffer(4);
    this.rows = space.buffer(4);
    this.values = space.buffer(width);
  }

  /** Puts a predicate in front of `emit`. With `wanted` false, it keeps what the predicate refuses. */
  filter(predicate: Emit, emit: Emit, wanted: boolean = true): Emit {
    const { space, picks } = this;
    const { kernels } = space;
    return (values, rows, count) => {
      predicate(values, rows, count);
      const kept = kernels.listBits(this.mask, 0, count, wanted, 0, picks, count);
      if (kept === count) return emit(values, rows, count);
      if (kept === 0) return;
      if (this.width === 4) gather(space, values, picks, kept, this.values);
      else kernels.readKeys(values, 8, picks, 0, kept, 0n, this.values);
      emit(this.values, rows ? gather(space, rows, picks, kept, this.rows) : picks, kept);
    };
  }

  /** Keeps the 32-bit values from `low` to `high`. */
  between(low: number, high: number, emit: Emit): Emit {
    const { kernels } = this.space;
    return this.filter((values, _rows, count) => kernels.rangeBits(values, 4, count, low, high - low, this.mask), emit);
  }
}

/** Finds the rows of a batch whose documents are, or are not, in a bitset. */
export class RowFinder {
  readonly rows: Address;
  private readonly space: Workspace;
  private readonly mask: Address;

  constructor(space: Workspace) {
    this.space = space;
    this.rows = space.buffer(4);
    this.mask = space.buffer(1 / 8);
  }

  /** Lists them in `rows`, and returns how many. */
  find({ docs, first, count }: Batch, bits: Address, wanted: boolean): number {
    const { kernels } = this.space;
    if (!docs) return kernels.listBits(bits, first, first + count, wanted, -first, this.rows, count);
    kernels.memberBits(docs, 4, count, bits, this.mask);
    return kernels.listBits(this.mask, 0, count, wanted, 0, this.rows, count);
  }

  /** As `find`, for a set. When it returns the batch's own count, `rows` is not filled. */
  findIn(batch: Batch, set: DocSet, { index, summary }: Visit, wanted: boolean = true): number {
    const bits = set.bits[index];
    if (bits) return this.find(batch, summary?.bits.get(bits) ?? bits, wanted);
    return set.counts[index] > 0 === wanted ? batch.count : 0;
  }
}

/** The documents in [from, to) whose bit equals `wanted`, or all of them when there are no bits. */
export interface DocRange {
  bits: Address;
  from: number;
  to: number;
  wanted?: boolean;
}

/** Scanning a value in place costs about this share of fetching a listed document's. */
const RANGE_SHARE = 1 / 16;

/** Kernels that read a column in several streams take this many blocks at once. */
export const LONG_BLOCKS = 4;

/** Cuts a range of documents into batches. */
export class Batcher {
  private readonly space: Workspace;
  private readonly docs: Address;
  private readonly blockDocs: number;

  constructor(space: Workspace, blocks: number = 1) {
    this.space = space;
    this.docs = space.buffer(4 * blocks);
    this.blockDocs = space.blockDocs * blocks;
  }

  feed(range: DocRange, sink: Sink): void {
    const { space, docs, blockDocs } = this;
    const { kernels } = space;
    const { bits, to, wanted = true } = range;
    const hits = sink.takesRanges && wanted ? (bits ? kernels.countBits(bits, range.from, to) : to - range.from) : 0;
    if (hits >= (to - range.from) * RANGE_SHARE) {
      space.work.documents += hits;
      sink({ docs: 0, first: range.from, parents: 0, count: to - range.from, mask: bits });
      return;
    }
    for (let next = range.from; next < to; ) {
      const span = Math.min(blockDocs, to - next);
      let batch: Batch = { docs: 0, first: next, parents: 0, count: span };
      if (bits && kernels.countBits(bits, next, next + span) !== (wanted ? span : 0)) {
        const count = kernels.listBits(bits, next, to, wanted, 0, docs, blockDocs);
        if (count === 0) return;
        batch = { docs, first: 0, parents: 0, count };
        next = count < blockDocs ? to : space.arena.u32[(docs >>> 2) + count - 1] + 1;
      } else next += span;
      space.work.documents += batch.count;
      sink(batch);
    }
  }
}
