import { sumOf } from "../memory/arrays.js";
import type { Address } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import type { Sink } from "../scan/batch.js";
import { NumberReader } from "../scan/number-reader.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import { DOC_COUNT_COLUMN } from "../segment/chunk.js";
import { BucketTable, type LevelState, type Share } from "./bucket-table.js";
import type { Collector, Mapping, MaskedSink, Measure } from "./collector.js";
import { KeyChain } from "./key-chain.js";
import { readerFor } from "./keys/readers.js";
import { hasManyHits, Narrower } from "./masks.js";
import { Pruner } from "./prune.js";
import type { BucketRows } from "./results.js";
import { tooManyBuckets } from "./selection.js";
import type { BucketsSpec, CollectorSpec } from "./specs.js";

export interface BucketsState {
  parents: number;
  table: LevelState[];
  counts: Slab;
  children: unknown[];
}

export type CollectorFactory = (space: Workspace, spec: CollectorSpec, state?: unknown) => Collector;

/** Finds each document's buckets, counts them, and passes the documents on to the children of this round. */
export class BucketCollector implements Collector<BucketsState> {
  readonly spec: BucketsSpec;
  readonly state: BucketsState;
  readonly table: BucketTable;
  readonly children: (Collector | null)[];
  readonly countWidth: 4 | 8;
  private readonly space: Workspace;
  private readonly chain: KeyChain;
  private weights: NumberReader | undefined;
  private narrower: Narrower | undefined;
  private amounts: Address = 0;
  private reserved: number = -1;

  constructor(space: Workspace, spec: BucketsSpec, options: { state?: BucketsState; collectorFor: CollectorFactory }) {
    const { state, collectorFor } = options;
    this.space = space;
    this.spec = spec;
    this.countWidth = spec.weighted ? 8 : 4;
    this.table = new BucketTable(space, spec.levels, state?.table);
    this.chain = new KeyChain(
      space,
      spec.levels.map(({ keys }) => readerFor(space, keys)),
    );
    this.children = spec.children.map((child, i) => child && collectorFor(space, child, state?.children[i]));
    for (const child of this.children) if (child) child.parent = this;
    this.state = state ?? {
      parents: 0,
      table: this.table.state,
      counts: emptySlab(),
      children: this.children.map((child) => child?.state),
    };
  }

  reserve(parents: number): void {
    this.state.parents = parents;
    this.table.reserve(parents);
    this.fit();
  }

  reserveShare(parents: number, share: Share): void {
    this.state.parents = parents;
    this.table.reserveShare(parents, share);
    this.fit();
  }

  /** `counted` says that the segment's counts come from its dictionary, or from the index's totals. */
  open(visit: Visit, { counted = false } = {}): Sink {
    const { table } = this;
    const children = this.children.flatMap((child) => child?.open(visit) ?? []);
    const sinks = counted ? children : [this.openCounts(visit), ...children];
    const ids = (level: number, parents: Address, keys: Address, rows: number): Address => {
      const found = table.insert(level, parents, keys, rows);
      this.fit();
      return found;
    };
    return this.chain.open(
      visit,
      { ids, needsDocs: children.length > 0 || this.spec.weighted || visit.summary !== undefined },
      (batch) => {
        for (const sink of sinks) sink(batch);
      },
    );
  }

  openMasked(visit: Visit): MaskedSink | undefined {
    const { space, spec, state } = this;
    const [{ keys, hashed }, other] = spec.levels;
    if (keys.kind !== "sets" || keys.pairs || hashed || other || spec.weighted || !hasManyHits(visit)) return undefined;
    const eachBucket = { ...visit, rows: visit.rows / keys.size };
    const sinks: MaskedSink[] = [];
    for (const child of this.children) {
      const sink = child?.openMasked?.(eachBucket);
      if (sink) sinks.push(sink);
      else if (child) return undefined;
    }
    this.narrower ??= new Narrower(space);
    const { narrower } = this;
    const sets = keys.sets.map((set) => space.scope.docSets[set]);
    return (parent, documents) => {
      for (let key = 0; key < sets.length; key++) {
        if (sets[key].counts[visit.index] === 0) continue;
        space.checkCancelled();
        const bits = sets[key].bits[visit.index];
        const own = bits ? narrower.to(bits, documents) : documents;
        const id = parent * keys.size + key;
        space.arena.u32[(state.counts.address >>> 2) + id] += own.hits;
        for (let i = 0; own.hits > 0 && i < sinks.length; i++) sinks[i](id, own);
      }
    };
  }

  /** The ids of a block of buckets with one key, which are added if they are new. */
  add(parents: Address, keys: Address, count: number): Address {
    const ids = this.table.insert(0, parents, keys, count);
    this.fit();
    return ids;
  }

  absorb(source: BucketsState, parents: Mapping): void {
    const mapping = this.table.absorb(source.table, parents);
    const { from, to, map } = mapping;
    this.fit();
    this.space.kernels.absorbCounts(
      this.state.counts.address,
      source.counts.address + from * this.countWidth,
      this.countWidth,
      to - from,
      map,
    );
    for (const [i, child] of this.children.entries()) child?.absorb(source.children[i], mapping);
  }

  weight(): number {
    // A hashed row costs several times what a cell of an array does.
    const own = this.table.count * (this.spec.levels.some(({ hashed }) => hashed) ? 8 : 1);
    return own + sumOf(this.children, (child) => child?.weight() ?? 0);
  }

  /** The ids are this table's own. A single bucket has its parent's id, so a path can go through one. */
  measure({ path, output }: Measure, ids: Address, count: number, out: Address): void {
    const { kernels } = this.space;
    if (path.length > 0) {
      this.children[path[0]]?.measure({ path: path.slice(1), output }, ids, count, out);
      return;
    }
    kernels.readKeys(this.state.counts.address, this.countWidth, ids, 0, count, 0n, out);
    kernels.keysToDoubles(out, count, false, out);
  }

  result(ids: Address, count: number, keepRecords: boolean = false): BucketRows {
    return new Pruner(this.space, this, { ids, count }).prune(keepRecords);
  }

  /** Grows the counts and the children to the table's size. */
  private fit(): void {
    const { count } = this.table;
    if (count === this.reserved) return;
    const { guard } = this.spec.selection;
    if (guard && count > guard.found && this.spec.levels.at(-1)?.hashed) throw tooManyBuckets(guard);
    this.reserved = count;
    this.space.store.growZeroed(this.state.counts, count * this.countWidth);
    for (const child of this.children) child?.reserve(count);
  }

  private openCounts(visit: Visit): Sink {
    const { space, state } = this;
    const { kernels } = space;
    const { summary } = visit;
    if (summary) {
      this.amounts ||= space.buffer(4);
      return ({ docs, first, parents, count }) => {
        kernels.readOrds(summary.counts, 4, docs, first, count, 0, this.amounts);
        kernels.addAmounts(state.counts.address, parents, this.amounts, count);
      };
    }
    if (!this.spec.weighted) return ({ parents, count }) => kernels.countIds(state.counts.address, parents, count);
    this.weights ??= new NumberReader(space, { column: DOC_COUNT_COLUMN, reading: "plain" });
    return this.weights.openByBucket(visit, 1, (buckets, weights, count) =>
      kernels.addWeights(state.counts.address, buckets, weights, count),
    );
  }
}
