import type { Address } from "../memory/kernels.js";
import type { Scratch } from "../memory/scratch.js";
import type { Workspace } from "../scan/workspace.js";
import type { Share } from "./bucket-table.js";
import { CountFolder, type CountSources } from "./fold-counts.js";
import type { BucketRows } from "./results.js";
import { type Selection, tooManyBuckets } from "./selection.js";
import type { BucketsSpec } from "./specs.js";

/** The counts under one maximum. */
export const COUNT_BLOCK = 128;

export function countBlocks(count: number): number {
  return Math.ceil(count / COUNT_BLOCK);
}

export interface Best {
  keys: Uint32Array;
  counts: Uint32Array;
}

/** Keeps the most frequent of the terms that it is offered. */
export class Shortlist {
  readonly address: Address;
  /** Two doubles: the sum of all counts, and the number of terms that have enough. */
  readonly totals: Address;
  readonly limit: number;
  readonly least: number;
  private readonly scratch: Scratch;

  constructor(scratch: Scratch, { limit, minCount }: Pick<Selection, "limit" | "minCount">, terms: number) {
    this.scratch = scratch;
    this.limit = Math.min(limit, terms);
    this.least = Math.min(Math.max(1, minCount), 2 ** 32 - 1);
    this.totals = scratch.filled(16);
    this.address = scratch.alloc((this.limit * 2 + 17) * 8);
    scratch.arena.u32.set([0, this.least], this.address >>> 2);
  }

  /** The least count that can still enter. */
  get bar(): number {
    return this.scratch.arena.u32[(this.address >>> 2) + 1];
  }

  set bar(least: number) {
    this.scratch.arena.u32[(this.address >>> 2) + 1] = least;
  }

  /** The count in some place, from 1, of a list that is in order. It is 0 past the last. */
  countAt(place: number): number {
    const { u32 } = this.scratch.arena;
    return place <= u32[this.address >>> 2] ? -u32[(this.address >>> 2) + place * 2 + 1] >>> 0 : 0;
  }

  /** Takes the counts of global ordinals that come after all before. */
  offer(counts: Address, width: 2 | 4, first: number, count: number, maxima: Address): void {
    this.scratch.kernels.shortlistCounts(this.address, this.limit, counts, width, first, count, maxima);
  }

  /** Takes the best of another shortlist of this size, whose keys it has not met. */
  absorb({ keys, counts }: Best): void {
    const { arena, kernels } = this.scratch;
    const length = arena.u32[this.address >>> 2];
    for (let row = 0, at = (this.address >>> 2) + 2 + length * 2; row < keys.length; row++, at += 2) {
      arena.u32[at] = keys[row];
      arena.u32[at + 1] = -counts[row];
    }
    arena.u32[this.address >>> 2] = length + keys.length;
    kernels.cutAllowingTies(this.address, this.limit);
  }

  best(): Best {
    const { arena, kernels } = this.scratch;
    const count = kernels.cutShortlist(this.address, this.limit);
    const keys = new Uint32Array(count);
    const counts = new Uint32Array(count);
    for (let row = 0, at = (this.address >>> 2) + 2; row < count; row++, at += 2) {
      keys[row] = arena.u32[at];
      counts[row] = -arena.u32[at + 1];
    }
    return { keys, counts };
  }

  rows({ selection: { guard }, children }: BucketsSpec, keepRecords: boolean = false): BucketRows {
    const { keys, counts } = this.best();
    if (guard && keys.length > guard.selected) throw tooManyBuckets(guard);
    const records = keepRecords ? new BigInt64Array(keys.length * 3) : undefined;
    for (let row = 0; records && row < keys.length; row++) {
      records[row * 3] = BigInt(-1 - counts[row]);
      records[row * 3 + 1] = BigInt(keys[row]);
    }
    return {
      kind: "buckets",
      starts: Uint32Array.of(0, keys.length),
      totals: this.scratch.arena.read(Float64Array, this.totals, 2),
      records,
      children: children.map(() => null),
      keys: [keys],
      counts,
      extras: [],
    };
  }
}

/** Folds a share of the terms and prunes them in one go, so that no count leaves the cache. */
export function frequentTerms(space: Workspace, spec: BucketsSpec, sources: CountSources, share: Share): BucketRows {
  const { kernels, scratch } = space;
  const { size } = spec.levels[0].keys;
  const startOf = (part: number): number => Math.min(size, countBlocks((size * part) / share.parts) * COUNT_BLOCK);
  const [first, end] = [startOf(share.part), startOf(share.part + 1)];
  const folder = new CountFolder(space, sources, first, end - first);
  const { stretch, narrowest: width } = folder;
  const blocks = countBlocks(Math.min(stretch, end - first));
  const [cells, maxima] = [scratch.alloc(blocks * COUNT_BLOCK * width), scratch.alloc(blocks * 4)];
  const shortlist = new Shortlist(scratch, spec.selection, size);
  for (let start = first; start < end; start += stretch) {
    const count = Math.min(stretch, end - start);
    kernels.fillBytes(cells, 0, blocks * COUNT_BLOCK * width);
    folder.add(cells, width, start, start + count);
    kernels.summariseCounts(cells, width, count, shortlist.least, maxima, shortlist.totals);
    shortlist.offer(cells, width, start, count, maxima);
  }
  space.work.buckets += end - first;
  return shortlist.rows(spec, share.parts > 1);
}
