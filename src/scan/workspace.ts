import { TermwiseError } from "../errors.js";
import { type Arena, type Arenas, arenaOf, type Place } from "../memory/arena.js";
import type { Address, Kernels } from "../memory/kernels.js";
import { emptySlab, Scratch, type Slab } from "../memory/scratch.js";
import type { StoredMap } from "../segment/global-ordinals.js";
import { type Column, openSegment, type Segment, type SegmentRef } from "../segment/segment.js";

/** Documents of one space, segment by segment. A segment with no bits has all of its documents in the set, or none. */
export interface DocSet {
  space: string;
  bits: Uint32Array;
  counts: Uint32Array;
}

/** What every task of a search needs. Specs name its maps and sets by their place in these lists. */
export interface SearchScope {
  segments: readonly SegmentRef[];
  /** Each segment's bitset of live documents, or 0 when none is deleted. */
  live: Uint32Array;
  maps: readonly StoredMap[];
  docSets: readonly DocSet[];
  /** Rows a kernel call. */
  blockDocs: number;
  cubeRows: number;
  /** A word that is set when the search is to stop. */
  cancel?: Place;
}

/** Counts of the work done, for `profile`. */
export interface Work {
  documents: number;
  /** Buckets allocated, and walked to prune them. */
  buckets: number;
  /** Dictionary entries read or tested. */
  terms: number;
}

/** A segment that is about to be scanned. */
export interface Visit {
  index: number;
  segment: Segment;
  /** About how many rows will come from it, which decides what is worth preparing. */
  rows: number;
  summary?: Summary;
}

/** Says that a segment's rows each stand for many documents. Its arrays have an entry for each row. */
export interface Summary {
  counts: Address;
  /** The rows' bitsets, by those of the documents. */
  bits: Map<Address, Address>;
  /** Keys or moments, by their spec. */
  arrays: Map<object, Address>;
}

/** Something worked out for one segment at a time. It stays with a lane from one turn to the next. */
export interface Memo extends Slab {
  segment: number;
}

/** One task's means of running kernels in one arena. */
export class Workspace {
  readonly scope: SearchScope;
  readonly arenas: Arenas;
  readonly arena: Arena;
  readonly kernels: Kernels;
  readonly blockDocs: number;
  /** Freed when the task ends. */
  readonly scratch: Scratch;
  /** For what outlives the task. */
  readonly store: Scratch;
  readonly memos: Memo[];
  readonly work: Work;
  /** Called at the end of a turn, by whatever holds back some of its state. */
  readonly flushes: (() => void)[] = [];
  private readonly owner: number;
  private readonly cancelWords: Uint32Array;
  private readonly cancelAt: number;
  private readonly lent: Slab = emptySlab();
  private memoCount: number = 0;

  constructor(scope: SearchScope, arenas: Arenas, at: { arena: number; owner: number; memos?: Memo[]; work?: Work }) {
    this.owner = at.owner;
    this.work = at.work ?? { documents: 0, buckets: 0, terms: 0 };
    this.scope = scope;
    this.arenas = arenas;
    this.arena = arenaOf(arenas, at.arena);
    this.kernels = this.arena.kernels;
    this.blockDocs = scope.blockDocs;
    this.scratch = new Scratch(this.arena, at.owner);
    this.store = new Scratch(this.arena, at.owner);
    this.memos = at.memos ?? [];
    this.cancelWords = scope.cancel ? arenaOf(arenas, scope.cancel.arena).u32 : new Uint32Array(1);
    this.cancelAt = (scope.cancel?.address ?? 0) >>> 2;
  }

  /** A workspace for a part of this one's task, whose scratch can be freed earlier, and whose blocks are so many of this one's. */
  part(blocks: number): Workspace {
    const scope = { ...this.scope, blockDocs: this.blockDocs * blocks };
    return new Workspace(scope, this.arenas, { arena: this.arena.id, owner: this.owner, work: this.work });
  }

  /** Room for one block of rows. */
  buffer(bytesPerRow: number): Address {
    return this.scratch.alloc(this.blockDocs * bytesPerRow);
  }

  /** Lends `action` some bytes. The next call gets the same ones. */
  temporarily<Result>(bytes: number, action: (address: Address) => Result): Result {
    this.scratch.grow(this.lent, bytes);
    return action(this.lent.address);
  }

  /** Calls `action` for each block of [0, count). */
  eachBlock(count: number, action: (from: number, count: number) => void): void {
    for (let from = 0; from < count; from += this.blockDocs) {
      this.checkCancelled();
      action(from, Math.min(this.blockDocs, count - from));
    }
  }

  segment(index: number): Segment {
    return openSegment(this.scope.segments[index], this.arenas);
  }

  segments(): Segment[] {
    return this.scope.segments.map((_, index) => this.segment(index));
  }

  /** The same specs ask for their memos in the same order, which is how a later turn finds them again. */
  memo(): Memo {
    this.memos[this.memoCount] ??= { ...emptySlab(), segment: -1 };
    return this.memos[this.memoCount++];
  }

  /** Makes a memo hold `bytes` for a segment. Returns false if it already does. */
  renew(memo: Memo, { index }: Visit, bytes: number): boolean {
    if (memo.segment === index) return false;
    memo.segment = index;
    this.store.grow(memo, bytes);
    return true;
  }

  dispose(): void {
    this.scratch.dispose();
    this.store.dispose();
  }

  checkCancelled(): void {
    if (this.cancelWords[this.cancelAt] !== 0) throw new TermwiseError("internal_error", "cancelled");
  }
}

export function columnOf({ segment }: Visit, name: string): Column | undefined {
  return segment.columns.get(name);
}

/** Runs a task that leaves nothing behind in its workspace. */
export function inWorkspace<Value>(
  job: { scope: SearchScope; arena: number; owner: number },
  arenas: Arenas,
  action: (space: Workspace) => Value,
): Value {
  const space = new Workspace(job.scope, arenas, job);
  try {
    return action(space);
  } finally {
    space.dispose();
  }
}
