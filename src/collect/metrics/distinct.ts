import { type Address, wordsFor } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { BucketTable, type LevelState } from "../bucket-table.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import { KeyChain } from "../key-chain.js";
import { readerFor } from "../keys/readers.js";
import type { MetricResult } from "../results.js";
import { type DistinctSpec, isPlainTerms, type KeySpec } from "../specs.js";
import { LocalSets } from "./local-sets.js";

export interface DistinctState {
  parents: number;
  sets: Slab;
  table: LevelState[];
}

/** Counts distinct keys exactly: in a bitset of ordinals for each bucket, or in one hash of (bucket, key). */
export class DistinctCollector implements Collector<DistinctState> {
  readonly state: DistinctState;
  private readonly space: Workspace;
  private readonly table: BucketTable;
  private readonly words: number;
  private readonly chain: KeyChain;
  private readonly keys: KeySpec;
  private local: LocalSets | undefined;
  private counted: { parents: number; counts: Address } | undefined;

  constructor(space: Workspace, spec: DistinctSpec, state?: DistinctState) {
    this.space = space;
    this.words = spec.level.hashed ? 0 : wordsFor(spec.level.keys.size);
    this.keys = spec.level.keys;
    this.table = new BucketTable(space, [spec.level], state?.table);
    this.chain = new KeyChain(space, [readerFor(space, spec.level.keys)]);
    this.state = state ?? { parents: 0, sets: emptySlab(), table: this.table.state };
  }

  reserve(parents: number): void {
    this.state.parents = parents;
    this.space.store.growZeroed(this.state.sets, parents * this.words * 8);
  }

  open(visit: Visit): Sink {
    const { space, words, state, keys } = this;
    if (words > 0 && isPlainTerms(keys)) {
      this.local ??= new LocalSets(space, keys, state, (bucket, ords, count) =>
        space.kernels.markOrds(state.sets.address + bucket * words * 8, words, 0, ords, count),
      );
    }
    return this.local?.open(visit, () => this.openGlobal(visit)) ?? this.openGlobal(visit);
  }

  private openGlobal(visit: Visit): Sink {
    const { space, table, words, state } = this;
    const ids = (level: number, parents: Address, keys: Address, count: number): Address => {
      if (words === 0) return table.insert(level, parents, keys, count);
      space.kernels.markOrds(state.sets.address, words, parents, keys, count);
      return 0;
    };
    return this.chain.open(visit, { ids, needsDocs: false }, () => {});
  }

  absorb(source: DistinctState, mapping: Mapping): void {
    const { words } = this;
    const { from, to, map } = mapping;
    if (words === 0) this.table.absorb(source.table, mapping);
    else
      this.space.kernels.absorbSets(
        this.state.sets.address,
        words,
        source.sets.address + from * words * 8,
        to - from,
        map,
      );
  }

  weight(): number {
    return this.words === 0 ? this.table.count * 8 : this.state.parents * this.words;
  }

  measure(_measure: Measure, ids: Address, count: number, out: Address): void {
    const { space, words, state } = this;
    const counts = words === 0 ? this.countHashed() >>> 2 : 0;
    measureEach(space, ids, count, out, (id) =>
      words === 0
        ? space.arena.u32[counts + id]
        : space.kernels.countBits(state.sets.address + id * words * 8, 0, words * 64),
    );
  }

  result(ids: Address, count: number): MetricResult {
    return metricResult(this.space, this, { ids, count }, [0]);
  }

  private countHashed(): Address {
    const { space, state } = this;
    if (this.counted && this.counted.parents >= state.parents) return this.counted.counts;
    // Twice the room, since empty buckets may still be added while they are ranked.
    this.counted = { parents: state.parents * 2, counts: space.scratch.filled(state.parents * 8) };
    const [{ hash, count }] = state.table;
    if (hash && count > 0) space.kernels.countIds(this.counted.counts, hash.parents.address, count);
    return this.counted.counts;
  }
}
