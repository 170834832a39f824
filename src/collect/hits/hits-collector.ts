import { MIN_LONG } from "../../mapping/field.js";
import { readInteger } from "../../mapping/field-types.js";
import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import { type Batch, docsAt, parentsAt, type Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { DocValues } from "../../segment/doc-values.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import { type Ranked, Ranking, type RankingState } from "../ranking.js";
import type { MetricResult } from "../results.js";
import { Contenders } from "./contenders.js";
import { type HitsSpec, positionOf, type SortKey } from "./hit-specs.js";
import { type SortKeyReader, sortKeyReader } from "./sort-keys.js";

export interface HitsState {
  ranking: RankingState;
  counts: Slab;
}

/** Keeps the best documents of each bucket. A row's later keys are read only if its first can still compete. */
export class HitsCollector implements Collector<HitsState> {
  readonly state: HitsState;
  private readonly space: Workspace;
  private readonly spec: HitsSpec;
  private readonly keys: SortKey[];
  private readonly readers: SortKeyReader[];
  private readonly contenders: Contenders | undefined;
  private readonly ranking: Ranking;
  private readonly criteria: Address;
  private readonly kept: { rows: Address; docs: Address; parents: Address };
  private ranked: Ranked | undefined;

  constructor(space: Workspace, spec: HitsSpec, state?: HitsState) {
    this.space = space;
    this.spec = spec;
    this.keys = [...spec.sort, { kind: "position", descending: false }];
    this.readers = this.keys.map((key) => sortKeyReader(space, key));
    this.contenders = Contenders.for(space, spec.sort[0]);
    const width = this.keys.length;
    this.ranking = new Ranking(space, { width, limit: Math.max(1, spec.limit), after: spec.after }, state?.ranking);
    this.criteria = space.scratch.alloc(this.ranking.columnBytes * width);
    this.kept = { rows: space.buffer(4), docs: space.buffer(4), parents: space.buffer(4) };
    this.state = state ?? { ranking: this.ranking.state, counts: emptySlab() };
  }

  reserve(parents: number): void {
    this.ranking.reserve(parents);
    this.space.store.growZeroed(this.state.counts, parents * 4);
  }

  open(visit: Visit): Sink {
    const { space, spec, state, criteria, kept, ranking, keys } = this;
    const { kernels } = space;
    const narrow = state.ranking.parents === 1 ? this.contenders?.open(visit) : undefined;
    // Only a key that every row is asked for is worth preparing.
    const [first, ...others] = this.readers.map((open, i) => open(i > 0 || narrow ? { ...visit, rows: 0 } : visit));
    const flip = keys[0].descending ? -1n : 0n;
    const best = spec.after?.[0] ?? MIN_LONG;

    return (whole) => {
      kernels.countIds(state.counts.address, whole.parents, whole.count);
      const batch = narrow && state.ranking.parents === 1 ? narrow(whole, best, this.worstOf(visit, whole)) : whole;
      if (!batch) return;
      const floors = state.ranking.floors.address;
      const count = kernels.competingRows(
        first(batch),
        flip,
        batch.parents,
        batch.count,
        floors,
        keys.length * 8,
        best,
        kept.rows,
        criteria,
      );
      if (count === 0) return;
      const docs = docsAt(space, batch, kept.rows, count, kept.docs);
      for (const [i, read] of others.entries()) {
        const column = criteria + (i + 1) * ranking.columnBytes;
        kernels.copyBytes(column, read({ docs, first: 0, parents: 0, count }), count * 8);
        if (keys[i + 1].descending) kernels.invertCriteria(column, count);
      }
      ranking.offer({ criteria, ids: docs, parents: parentsAt(space, batch, kept.rows, count, kept.parents), count });
    };
  }

  absorb({ ranking: source, counts }: HitsState, { from, to, map }: Mapping): void {
    const { space, ranking, kept } = this;
    const { kernels } = space;
    kernels.absorbCounts(this.state.counts.address, counts.address + from * 4, 4, to - from, map);
    space.eachBlock(source.count, (done, count) => {
      const records = source.records.address + done * ranking.recordBytes;
      kernels.splitRecords(records, count, ranking.width, kept.docs, kept.parents);
      kernels.mapIds(kept.parents, count, from, to, map, kept.parents);
      ranking.offerRecords(records, count, kept.parents);
    });
  }

  weight(): number {
    const { count, parents } = this.state.ranking;
    return count * 8 + parents;
  }

  measure({ output }: Measure, ids: Address, count: number, out: Address): void {
    const { space, ranking } = this;
    const { u32 } = space.arena;
    if (output === 0)
      return void measureEach(space, ids, count, out, (id) => u32[(this.state.counts.address >>> 2) + id]);
    const { starts, records } = this.finish();
    const { column, reading, missing } = this.spec.measures[output - 1];
    const readers: DocValues[] = [];
    measureEach(space, ids, count, out, (id) => {
      if (!(starts[id] < starts[id + 1])) return NaN;
      const position = (records + (starts[id] + 1) * ranking.recordBytes - 16) >>> 2;
      const segment = u32[position + 1];
      readers[segment] ??= new DocValues(space.segment(segment), column);
      const [value] = readers[segment].numbers(u32[position]);
      if (value === undefined || reading === "plain") return Number(value ?? missing);
      return Number(readInteger(value, reading));
    });
  }

  result(ids: Address, count: number): MetricResult {
    const { space, ranking, spec } = this;
    const { width } = ranking;
    const ranked = this.finish();
    const parents = space.arena.view(Uint32Array, ids, count);
    const starts = new Uint32Array(count + 1);
    // A bucket that was added after the ranking ended is an empty one.
    for (const [i, id] of parents.entries())
      starts[i + 1] = starts[i] + Math.min(spec.limit, ranked.starts[id + 1] - ranked.starts[id] || 0);
    const words = new BigInt64Array(starts[count] * width);
    const { i64 } = space.arena;
    for (const [i, id] of parents.entries()) {
      for (let hit = starts[i]; hit < starts[i + 1]; hit++) {
        const record = ranked.records / 8 + (ranked.starts[id] + hit - starts[i]) * (width + 1);
        for (let word = 0; word < width; word++) words[hit * width + word] = i64[record + word];
      }
    }
    const empty = [0, ...spec.measures.map(() => NaN)];
    return { ...metricResult(space, this, { ids, count }, empty), hits: { starts, words, width } };
  }

  private finish(): Ranked {
    this.ranked ??= this.ranking.finish();
    return this.ranked;
  }

  /** The worst first criterion that can still enter the only bucket. With one key, a later document loses a tie. */
  private worstOf({ index }: Visit, { docs, first }: Batch): bigint {
    const { i64 } = this.space.arena;
    const floor = this.state.ranking.floors.address / 8;

    return this.keys.length === 2 && i64[floor + 1] < positionOf(index, docs ? 0 : first)
      ? i64[floor] - 1n
      : i64[floor];
  }
}
